#include "server/gesture/raw_transducer.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/quad.hpp"
#include "server/gesture/model_table.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

constexpr double slowest_hop_rate = 4000;
/// Leaves room for 16-bit counts, and keeps every product of samples finite.
constexpr double loudest_sample = 1e6;
constexpr double strongest_emg = 1e12;
/// It marks where the bird sings, for the record's bouts, and is too faint to be heard.
constexpr Gesture faint_note{singing_alpha, resting_beta, 1e-6F, resting_alpha, resting_beta, 0};
/// The pressure says that the bird sings, so a voice is not silent where its muscles foretell that.
constexpr double softest_breath = 0.25;

/// By side, and then by ElectrodeFault.
constexpr std::array<std::array<std::string_view, 4>, source_count> electrode_warnings{
    {{"", "emg_left has been flat or railed, which silences its side; check its electrode",
      "emg_left has held only mains hum, which silences its side; check its electrode",
      "emg_left has held only a steady noise, which silences its side; check its electrode"},
     {"", "emg_right has been flat or railed, which silences its side; check its electrode",
      "emg_right has held only mains hum, which silences its side; check its electrode",
      "emg_right has held only a steady noise, which silences its side; check its electrode"}}};

}  // namespace

void measure_tables() {
  TimbreFollower::prepare();
  PitchMap::instance();
  NormalFormTable::instance();
  for (const Model model : {Model::tonal, Model::flapping, Model::physical}) {
    PitchMap::instance(model);
    ModelTable::instance(model);
  }
}

Position hop_at(double rate) {
  return std::max<Position>(static_cast<Position>(rate / slowest_hop_rate), 1);
}

RawTransducer::RawTransducer(const Sensing& sensing, double rate)
    : sensing_(sensing),
      rate_(rate),
      hop_(hop_at(rate)),
      hop_s_(static_cast<double>(hop_) / rate),
      muscles_{{{left_side, rate}, {right_side, rate}}},
      gate_(rate, hop_s_),
      loudness_(sensing.voicing, hop_s_),
      sound_(sensing.voicing, rate, hop_s_),
      prosthesis_(hop_s_) {
  static_assert(most_lead_hops > longest_lead_s * 2 * slowest_hop_rate);
  tune(sensing);
}

void RawTransducer::tune(const Sensing& sensing) {
  sensing_ = sensing;
  for (MuscleFollower& muscle : muscles_) muscle.tune(sensing);
  loudness_.tune(sensing.voicing);
  sound_.tune(sensing.voicing, sensing.follows_timbre && sensing.copies_sound);
}

std::optional<Gesture> RawTransducer::operator()(const Reading& reading, Position position,
                                                 Clamp& clamp) {
  const Position missed = position - expected_.value_or(position);
  expected_ = position + 1;
  Reading heard = reading;
  for (std::size_t side = 0; side < source_count; ++side) {
    if (missed > 0) muscles_[side].skip(missed);
    if (std::optional<float>& emg = heard.emg[side])
      emg =
          static_cast<float>(muscles_[side](clamp(*emg, -strongest_emg, strongest_emg), sensing_));
  }
  if (reading.sound) {
    const double sound = gate_.hear(clamp(*reading.sound, -loudest_sample, loudest_sample));
    if (!reading.has_physiology() && sensing_.copies_sound) sound_.hear(sound);
  }
  if (position % hop_ != 0) return std::nullopt;
  return gesture_of(heard, clamp);
}

void RawTransducer::hear(std::span<const float> sound, Clamp& clamp) {
  if (!sensing_.copies_sound && peak_of(sound) <= loudest_sample) {
    gate_.hear(sound);
    return;
  }
  for (const float sample : sound) {
    const double clear = gate_.hear(clamp(sample, -loudest_sample, loudest_sample));
    if (sensing_.copies_sound) sound_.hear(clear);
  }
}

Gesture RawTransducer::gesture_of_sound(Clamp& clamp) {
  const bool open = gate_.update(sensing_);
  if (sensing_.copies_sound) return sound_.update(open, gate_.envelope(), clamp);
  return open ? faint_note : rest;
}

Gesture RawTransducer::gesture_of(Reading reading, Clamp& clamp) {
  if (!reading.has_physiology()) return gesture_of_sound(clamp);
  const std::optional<bool> open =
      reading.sound ? std::optional(gate_.update(sensing_)) : std::nullopt;
  if (sensing_.motif != nullptr && reading.pressure)
    return prosthesis_(*sensing_.motif, sensing_.pressure_sign * *reading.pressure,
                       sensing_.pressure_threshold);
  ++hops_;
  Cues cues{open};
  for (std::size_t side = 0; side < source_count; ++side) {
    std::optional<float>& activity = reading.emg[side];
    if (!activity) continue;
    cues.muscles[side] = muscles_[side].cue();
    const auto lead = static_cast<std::size_t>(std::lround(sensing_.muscles[side].lead_s / hop_s_));
    activities_[side][hops_ % most_lead_hops] = *activity;
    activity = activities_[side][(hops_ - lead) % most_lead_hops];
  }
  const Gesture gesture = physiology_(reading, cues, sensing_, clamp);
  const std::array<bool, source_count>& turns = physiology_.turns();
  if ((reading.pressure || reading.sound) && (turns[left_side] || turns[right_side])) {
    for (std::size_t side = 0; side < source_count; ++side)
      muscles_[side].note_song(hop_s_, turns[side]);
  }
  return sensing_.follows_loudness ? loudness_(gesture, loudness_share(reading, cues)) : gesture;
}

double RawTransducer::loudness_share(const Reading& reading, const Cues& cues) const {
  if (reading.pressure && sensing_.pressure_is_continuous) return 1;
  if (reading.sound) return gate_.envelope() / sensing_.full_sound;
  if (!reading.emg[left_side] && !reading.emg[right_side]) return 1;
  return std::max(cues.loudness(), reading.pressure ? softest_breath : 0);
}

std::string_view RawTransducer::electrode_warning() const {
  const ElectrodeFault left = muscles_[left_side].warning(sensing_);
  const ElectrodeFault right = muscles_[right_side].warning(sensing_);
  if (left != ElectrodeFault::none && right != ElectrodeFault::none)
    return "emg_left and emg_right have both been flat, railed or only humming, which silences the "
           "voice; check their electrodes and the ground";
  return left != ElectrodeFault::none
             ? electrode_warnings[left_side][static_cast<std::size_t>(left)]
             : electrode_warnings[right_side][static_cast<std::size_t>(right)];
}

}  // namespace syrinx
