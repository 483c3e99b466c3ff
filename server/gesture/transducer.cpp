#include "server/gesture/transducer.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/denormals.hpp"
#include "server/dsp/tract.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/pitch_map.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {
namespace {

std::size_t source_of(Channel channel) {
  using enum Channel;
  constexpr std::array second{alpha2, beta2, gain2, pitch2, noise2, p2, k2};
  return std::ranges::count(second, channel);
}

}  // namespace

void Transducer::tune(const Sensing& sensing) {
  sensing_ = sensing;
  if (raw_) raw_->tune(sensing);
}

GestureRun Transducer::convert(const Signal& signal, Position first) {
  waits_for_alpha_ = false;
  if (signal.layout.is_raw()) return convert_raw(signal, first);
  last_reading_ = {};
  ignored_own_channels_ = false;
  const auto held_poses = normal_poses_;
  GestureRun run{first, 1, std::vector<Gesture>(signal.frames())};
  const float* sample = signal.samples.data();
  GesturePatch patch;  // Each frame fills the same places in it, but for a rest's β, which is kept.
  const bool shapes_tract = signal.layout.shapes_tract();
  const std::array streams_beta{signal.layout.has(Channel::beta),
                                signal.layout.has(Channel::beta2)};
  for (std::size_t source = 0; signal.layout.lacks_alpha() && source < source_count; ++source) {
    if (!streams_beta[source]) continue;
    patch.controls[control::alpha(source)] = held_[control::alpha(source)];
    patch.driven[source] = held_[control::alpha(source)] != resting_alpha;
  }
  waits_for_alpha_ =
      signal.layout.lacks_alpha() && patch.driven[0] != true && patch.driven[1] != true;
  for (Gesture& gesture : run.gestures) {
    if (shapes_tract) add_shape(signal.layout, sample, held_shape_, run);
    for (const Channel channel : signal.layout.channels()) take({channel, *sample++}, patch);
    const auto& given = patch.controls;
    for (std::size_t i = 0; i < control::count; ++i) gesture[i] = given[i].value_or(held_[i]);
    for (std::size_t source = 0; source < source_count; ++source) {
      last_betas_[source] = given[control::beta(source)].value_or(last_betas_[source]);
      gesture[control::alpha(source)] = given[control::alpha(source)].value_or(resting_alpha);
      gesture[control::beta(source)] = last_betas_[source];
      if (patch.driven[source] != true) gesture[control::gain(source)] = 0;
    }
  }
  normal_poses_ = held_poses;
  return run;
}

GestureRun Transducer::convert_raw(const Signal& signal, Position first) {
  const DenormalsOff denormals_off;
  if (!raw_ || raw_->rate() != signal.rate) raw_.emplace(sensing_, signal.rate);
  const std::vector<Channel>& channels = signal.layout.channels();
  Reading& reading = last_reading_ = {};
  if (signal.layout.has(Channel::emg_left) || signal.layout.has(Channel::emg_right))
    reading.pressure = held_reading_.pressure;

  GestureRun run{first, raw_->hop(), {}};
  run.gestures.reserve(signal.frames() / run.stride + 1);
  const bool shapes_tract = signal.layout.shapes_tract();
  Position position = first;
  for (auto frame = signal.samples.begin(); frame != signal.samples.end();
       frame += std::ssize(channels), ++position) {
    for (std::size_t i = 0; i < channels.size(); ++i) {
      if (std::optional<float>* raw = reading[channels[i]]) *raw = frame[i];
    }
    const bool sang_motif = raw_->sings_motif();
    const std::optional<Gesture> sensed = (*raw_)(reading, position, clamp_);
    if (!sensed) continue;
    if (raw_->sings_motif() != sang_motif) run.motif_turns.emplace_back(position, !sang_motif);
    if (run.gestures.empty()) run.first = position;

    const TractShape* followed = reading.has_physiology() ? nullptr : raw_->shape();
    if (shapes_tract || followed != nullptr)
      add_shape(signal.layout, &*frame, followed != nullptr ? *followed : held_shape_, run);
    run.gestures.push_back(with_given_channels(*sensed, signal.layout, &*frame));
  }
  return run;
}

Gesture Transducer::with_given_channels(const Gesture& sensed, const Layout& layout,
                                        const float* frame) {
  GesturePatch patch;
  for (const Channel channel : layout.channels()) take({channel, *frame++}, patch);
  Gesture gesture;
  for (std::size_t i = 0; i < control::count; ++i)
    gesture[i] =
        patch.controls[i].value_or(i >= control::noise(0) && sensed[i] != 0 ? sensed[i] : held_[i]);
  for (std::size_t source = 0; source < source_count; ++source) {
    gesture[control::alpha(source)] = sensed[control::alpha(source)];
    gesture[control::beta(source)] = sensed[control::beta(source)];
    float& gain = gesture[control::gain(source)];
    gain = clamp_(gain * sensed[control::gain(source)], 0, highest_gain);
  }
  return gesture;
}

void Transducer::add_shape(const Layout& layout, const float* frame, TractShape shape,
                           GestureRun& run) {
  for (const Channel channel : layout.channels()) take_shape({channel, *frame++}, shape);
  run.shapes.push_back(shape);
}

void Transducer::take_shape(request::ChannelValue input, TractShape& shape) {
  if (const std::optional<std::size_t> index = shape_index(input.channel))
    shape[*index] = *index == breath_index ? clamp_(input.value, 0, most_breath)
                                           : clamp_(input.value, -widest_band_db, widest_band_db);
}

GesturePatch Transducer::hold(std::span<const request::ChannelValue> values) {
  GesturePatch patch;
  bool raw = false;
  ignored_own_channels_ = waits_for_alpha_ = false;
  for (const request::ChannelValue value : values) {
    take(value, patch);
    take_shape(value, held_shape_);
    if (std::optional<float>* held = held_reading_[value.channel]) {
      *held = value.value;
      raw = true;
    }
  }
  for (std::size_t i = 0; i < control::count; ++i) held_[i] = patch.controls[i].value_or(held_[i]);
  if (notes_.is_playing()) {
    if (raw || patch.controls[control::alpha(0)] || patch.controls[control::beta(0)])
      notes_.forget();
    level_note(patch);
  }
  if (!raw) return patch;

  last_reading_ = held_reading_;
  const Gesture sensed = held_physiology_(held_reading_, {}, sensing_, clamp_);
  for (std::size_t source = 0; source < source_count; ++source) {
    for (const std::size_t i : {control::alpha(source), control::beta(source)})
      patch.controls[i] = sensed[i];
    patch.driven[source] = sings(sensed, source);
    const std::size_t gain = control::gain(source);
    patch.controls[gain] = held_[gain] * (sings(sensed, source) ? sensed[gain] : 1);
  }
  return patch;
}

/// At its end the labia go on swinging, and only the gain falls.
GesturePatch Transducer::play(request::Note note, request::ChannelValue pitch) {
  GesturePatch patch{.controls = {}, .driven = {}, .least_glide_ms = note_ramp_ms};
  if (!notes_.take(note)) return patch;
  if (note.velocity > 0) take(pitch, patch);
  patch.driven[0] = note.velocity > 0;
  level_note(patch);
  return patch;
}

std::optional<GesturePatch> Transducer::end_notes() {
  if (!notes_.is_playing()) return std::nullopt;
  notes_.forget();
  return play({0, 0}, {Channel::pitch, 0});
}

void Transducer::level_note(GesturePatch& patch) {
  const double gain = notes_.gain(with_cavity_of(held_, sensing_.voicing));
  patch.controls[control::gain(0)] =
      clamp_(static_cast<float>(held_[control::gain(0)] * gain), 0, highest_gain);
}

Gesture Transducer::held() const {
  Gesture gesture = held_;
  for (std::size_t source = 0; source < source_count; ++source) {
    gesture[control::alpha(source)] = resting_alpha;
    gesture[control::beta(source)] = resting_beta;
  }
  return gesture;
}

std::vector<request::ChannelValue> held_values(const Gesture& held) {
  std::vector<request::ChannelValue> values;
  for (const auto& [channel, i] : {std::pair{Channel::gain, control::gain(0)},
                                   {Channel::gain2, control::gain(1)},
                                   {Channel::noise, control::noise(0)},
                                   {Channel::noise2, control::noise(1)},
                                   {Channel::cavity_hz, control::cavity_hz},
                                   {Channel::cavity_q, control::cavity_q}}) {
    if (held[i] != first_held[i]) values.push_back({channel, held[i]});
  }
  return values;
}

std::string_view Transducer::advice() const {
  if (waits_for_alpha_) return "it gets beta alone, and is silent until an alpha is held";
  if (ignored_own_channels_)
    return "it gets p and k, which the normal form does not have; set `model` to tonal, flapping "
           "or "
           "physical";
  const std::string_view advice = advice_on(last_reading_, sensing_);
  return advice.empty() && raw_ && last_reading_.has_physiology() ? raw_->electrode_warning()
                                                                  : advice;
}

std::string_view advice_on(const Reading& reading, const Sensing& sensing) {
  if (reading.sound && !reading.has_physiology() && sensing.copies_sound &&
      sensing.voicing.gain > 2) {
    return "its gain_db makes the copy far louder than the microphone's sound, which invites "
           "feedback; "
           "a voice from `syrinx fit` needs gain_db=0";
  }
  if (!reading.emg[left_side] && !reading.emg[right_side]) return {};
  if (!sensing.calibrated()) {
    return "it gets EMG but has no calibration, so the EMG moves no pitch; `syrinx calibrate` "
           "writes one";
  }
  const auto tells_timing = [&](std::size_t side) {
    return reading.emg[side] && sensing.histories[side].has_loudness();
  };
  if (!reading.pressure && !reading.sound && !tells_timing(left_side) &&
      !tells_timing(right_side)) {
    return "it gets EMG but neither pressure nor sound, so nothing opens its gate; `syrinx "
           "calibrate` "
           "teaches a voice to sing from that muscle alone";
  }
  return {};
}

void Transducer::take(request::ChannelValue input, GesturePatch& patch) {
  const std::size_t source = source_of(input.channel);
  const Model model = sensing_.voicing.model;
  const ModelFacts& facts = facts_of(model);
  std::optional<float>& alpha = patch.controls[control::alpha(source)];
  std::optional<float>& beta = patch.controls[control::beta(source)];
  const auto strike = [&](Pose pose) {
    alpha = static_cast<float>(pose.alpha);
    beta = static_cast<float>(pose.beta);
  };
  // On another model, either of α and β moves both of its own controls.
  const auto translate = [&](double Pose::* moved, float value) {
    normal_poses_[source].*moved = value;
    if (model != Model::normal_form)
      strike(translated(normal_poses_[source], Model::normal_form, model));
  };
  const auto control_for = [&](const Scale& scale) {
    return static_cast<float>(scale.control(clamp_(input.value, scale.least, scale.most)));
  };
  switch (input.channel) {
    case Channel::alpha:
    case Channel::alpha2:
      translate(&Pose::alpha, alpha.emplace(clamp_(input.value, -widest_alpha, widest_alpha)));
      patch.driven[source] = true;
      break;
    case Channel::beta:
    case Channel::beta2:
      translate(&Pose::beta, beta.emplace(clamp_(input.value, lowest_beta, highest_beta)));
      break;
    case Channel::p:
    case Channel::p2:
      ignored_own_channels_ = model == Model::normal_form;
      if (ignored_own_channels_) break;
      alpha = std::min<float>(control_for(facts.pressure), widest_alpha);
      patch.driven[source] = true;
      break;
    case Channel::k:
    case Channel::k2:
      ignored_own_channels_ = model == Model::normal_form;
      if (!ignored_own_channels_) beta = control_for(facts.tension);
      break;
    case Channel::gain:
    case Channel::gain2:
      patch.controls[control::gain(source)] = clamp_(input.value, 0, highest_gain);
      break;
    case Channel::pitch:
    case Channel::pitch2: {
      const bool sounds = clamp_(input.value, 0, INFINITY) > 0;
      patch.driven[source] = sounds;
      alpha = resting_alpha;
      if (!sounds) break;
      const double gamma = sensing_.voicing.gamma;
      const PitchMap& map = PitchMap::instance(model);
      const float hz = clamp_(input.value, map.lowest_hz(gamma), map.highest_hz(gamma));
      strike(map.pose(hz, gamma));
      normal_poses_[source].alpha = singing_alpha;
      break;
    }
    case Channel::noise:
    case Channel::noise2:
      patch.controls[control::noise(source)] = clamp_(input.value, 0, highest_noise);
      break;
    case Channel::cavity_hz:
      patch.controls[control::cavity_hz] =
          input.value == 0 ? 0 : clamp_(input.value, lowest_cavity_hz, highest_cavity_hz);
      break;
    case Channel::cavity_q:
      patch.controls[control::cavity_q] =
          input.value == 0 ? 0 : clamp_(input.value, lowest_cavity_q, highest_cavity_q);
      break;
    default:  // The raw channels, and the tract's shape.
      break;
  }
}

}  // namespace syrinx
