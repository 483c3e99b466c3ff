#include "analysis/calibrate/wiring_check.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

#include "analysis/measure/analysis.hpp"
#include "analysis/measure/statistics.hpp"
#include "protocol/bad_input.hpp"
#include "server/gesture/muscle.hpp"
#include "server/inputs/clip_counter.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {
namespace {

constexpr double longest_look_s = 30;

struct ChannelTraits {
  bool slow;  ///< As pressure is.
  double
      smooth;  ///< The share of its power that means over 2 ms keep: nearly all of an envelope's.
  double pitched;  ///< The share of its power that has a pitch.
};

double mean_of(std::span<const float> samples) {
  return std::reduce(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
}

/// Means over 20 ms keep nearly all of a breath, and little of EMG, song or hum.
ChannelTraits character_of(std::vector<float> samples, double rate) {
  const double mean = mean_of(samples);
  double variance = 0;
  for (float& sample : samples) {
    sample -= static_cast<float>(mean);
    variance += double{sample} * sample;
  }
  const auto kept_by_means = [&](double seconds) {
    double kept = 0;
    const auto span = static_cast<std::size_t>(std::ceil(seconds * rate));
    for (std::size_t first = 0; first + span <= samples.size(); first += span)
      kept +=
          static_cast<double>(span) * std::pow(mean_of(std::span(samples).subspan(first, span)), 2);
    return kept / variance;
  };
  const double smooth = kept_by_means(0.002);
  if (kept_by_means(0.02) > 0.4) return {true, smooth, 0};

  // Around its loudest moment, since a long recording may start with no song.
  const auto reach = static_cast<std::ptrdiff_t>(longest_look_s / 2 * rate);
  const std::ptrdiff_t loudest = std::ranges::max_element(samples) - samples.begin();
  const std::vector<float> sound =
      resampled({samples.begin() + std::max<std::ptrdiff_t>(loudest - reach, 0),
                 samples.begin() + std::min(loudest + reach, std::ssize(samples))},
                rate, analysis_rate);
  MemorySound reader(sound);
  const Analysis analysis = analyse(reader);
  double pitched = 0;
  double all = 1e-30;
  for (std::int64_t ms = 0; ms < analysis.ms(); ++ms) {
    all += analysis.envelope[ms];
    if (analysis.at(ms).voiced) pitched += analysis.envelope[ms];
  }
  return {false, smooth, pitched / all};
}

[[noreturn]] void refuse_as_dead(Channel channel, std::string_view why) {
  throw BadInput("{} is dead: {}; check its wire{}", name_of(channel), why,
                 channel == Channel::sound ? "" : ", or leave it out by calling it _ in --layout");
}

[[noreturn]] void refuse_as_swapped(const Layout& layout, Channel one, Channel other) {
  throw BadInput("{} and {} are swapped: each looks as the other should; try --layout {}",
                 name_of(one), name_of(other), exchanged(layout, one, other));
}

void check_kinds(const Layout& layout, const std::map<Channel, ChannelTraits>& characters,
                 bool envelopes) {
  using enum Channel;
  const ChannelTraits of_sound = characters.at(sound);
  const bool fast_pressure = layout.has(pressure) && !characters.at(pressure).slow;
  for (const auto& [channel, character] : characters) {
    if (channel != sound && character.pitched > 2 * of_sound.pitched + 0.1)
      refuse_as_swapped(layout, sound, channel);
  }
  for (const Channel emg : emg_channels) {
    if (!layout.has(emg)) continue;
    const ChannelTraits character = characters.at(emg);
    if (envelopes && !character.slow && character.smooth < 0.7)
      throw BadInput("{} is too fast for an envelope: if it is raw EMG, --set emg_input=raw",
                     name_of(emg));
    if (envelopes || !character.slow || character.smooth < 0.98) continue;
    if (fast_pressure) refuse_as_swapped(layout, pressure, emg);
    throw BadInput("{} is too slow for raw EMG: if it is an envelope, --set emg_input=envelope",
                   name_of(emg));
  }
  if (fast_pressure) refuse_as_dead(pressure, "it holds noise or hum, and no breath");
}

/// The deviation within each stretch of `span` samples, and the step from the last one's mean.
std::vector<double> movements_of(std::span<const float> samples, std::size_t span) {
  std::vector<double> movements;
  for (double last_mean = samples.front(); samples.size() >= span;
       samples = samples.subspan(span)) {
    double squares = 0;
    for (const float sample : samples.first(span)) squares += std::pow(sample - last_mean, 2);
    movements.push_back(std::sqrt(squares / static_cast<double>(span)));
    last_mean = mean_of(samples.first(span));
  }
  return movements;
}

/// When a channel last moved, if much song follows, and far more than it ever sat out before.
std::optional<double> time_of_death_s(const Signal& recording, Channel channel) {
  constexpr double span_s = 0.02;
  const auto span = static_cast<std::size_t>(std::ceil(span_s * recording.rate));
  const std::vector<double> own = movements_of(recording.channel(channel), span);
  const std::vector<double> sound = movements_of(recording.channel(Channel::sound), span);
  if (own.empty()) return std::nullopt;
  const double moving = quantile(own, 0.98) / 4;
  const double sung = quantile(sound, 0.98) / 10;
  std::size_t last_moved = 0;
  double missed_s = 0;
  double most_missed_s = 0;
  double song_s = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    song_s += sound[i] > sung ? span_s : 0;
    missed_s += sound[i] > sung ? span_s : 0;
    if (own[i] <= moving) continue;
    most_missed_s = std::max(most_missed_s, std::exchange(missed_s, 0));
    last_moved = i;
  }
  if (missed_s < std::max({0.5, song_s / 5, 2 * most_missed_s})) return std::nullopt;
  return static_cast<double>((last_moved + 1) * span) / recording.rate;
}

}  // namespace

std::vector<std::string> check_wiring(const Signal& recording, const Sensing& sensing) {
  std::vector<std::string> flaws;
  std::map<Channel, ChannelTraits> characters;
  std::size_t normalised = 0;
  for (const Channel channel : raw_channels) {
    std::vector<float> samples = recording.channel(channel);
    if (samples.empty()) continue;
    const auto [least, most] = std::ranges::minmax(samples);
    if (least == most) refuse_as_dead(channel, fmt::format("every sample is {}", least));
    ClipCounter clips;
    for (const float sample : samples) clips.add(sample);
    if (clips.clipped() > 0) {
      flaws.push_back(fmt::format("{} is clipped, in {} samples or more; turn its amplifier down",
                                  name_of(channel), clips.clipped()));
    }
    if (std::abs(std::max(most, -least) - 1) < 1e-3 && clips.clipped() == 0) ++normalised;
    if (const std::optional<double> death_s = time_of_death_s(recording, channel))
      flaws.push_back(
          fmt::format("{0} dies at {1:.1f} s, while the song goes on; check its wire, and "
                      "calibrate with --to {1:.1f}",
                      name_of(channel), *death_s));
    characters[channel] = character_of(std::move(samples), recording.rate);
  }
  check_kinds(recording.layout, characters, sensing.emg_is_envelope);
  if (recording.layout.has(Channel::emg_left) &&
      recording.channel(Channel::emg_left) == recording.channel(Channel::emg_right))
    throw BadInput(
        "emg_left and emg_right are the same channel twice; for one muscle, call the other _ in "
        "--layout");
  if (normalised == characters.size()) {
    flaws.emplace_back(
        "every channel peaks at full scale, as if it was normalised. The voice then suits these "
        "files, but not the live rig: calibrate that on a recording in its own units");
  }
  return flaws;
}

/// Smoothed again, the activity of a mere noise varies by a few parts in ten.
void check_contracts(Channel emg, std::vector<float> activity) {
  constexpr std::ptrdiff_t settling_ms = 400;
  activity.erase(activity.begin(),
                 activity.begin() + std::min(settling_ms, std::ssize(activity) / 4));
  Smoother smoother{smoothing_step(0.02, 1000), quantile(activity, 0.5)};
  for (float& v : activity) v = static_cast<float>(smoother(v));
  if (quantile(activity, 0.999) < 1.5 * quantile(activity, 0.01))
    refuse_as_dead(emg, "it holds a steady noise or hum, and no contraction");
}

double likelier_hum_hz(const Signal& recording) {
  const auto residue = [&](double hz) {
    double sum = 0;
    for (const Channel emg : emg_channels) {
      HumCanceller canceller;
      canceller.tune(hz, recording.rate);
      // On a logarithmic scale the pauses count as much as the song, and there the hum stands
      // alone.
      for (const float sample : recording.channel(emg))
        sum += std::log(std::abs(canceller(sample)) + 1e-20);
    }
    return sum;
  };
  return residue(60) < residue(50) ? 60 : 50;
}

std::string exchanged(const Layout& layout, Channel one, Channel other) {
  std::vector<Channel> channels = layout.channels();
  std::iter_swap(std::ranges::find(channels, one), std::ranges::find(channels, other));
  return Layout(channels).text();
}

std::vector<float> activity_of(const Signal& recording, Channel emg, const Sensing& sensing) {
  Muscle muscle;
  muscle.tune(sensing, recording.rate);
  std::vector<float> activity;
  double frames = 0;
  for (const float sample : recording.channel(emg)) {
    const auto v = static_cast<float>(muscle(sample));
    const double ms = 1000 * ++frames / recording.rate;
    while (static_cast<double>(activity.size()) < ms) activity.push_back(v);
  }
  return activity;
}

}  // namespace syrinx
