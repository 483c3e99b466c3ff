#include "server/gesture/transducer.hpp"

#include <algorithm>

#include "server/dsp/tract.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

constexpr double widest_alpha = 1;
constexpr double highest_beta = 1;

std::size_t source_of(Channel channel) {
  using enum Channel;
  constexpr std::array second{alpha2, beta2, gain2, pitch2, noise2};
  return std::ranges::count(second, channel);
}

}  // namespace

std::vector<Gesture> Transducer::convert(const Signal& signal, double gamma) {
  std::vector<Gesture> gestures(signal.frames());
  const float* sample = signal.samples.data();
  for (Gesture& gesture : gestures) {
    GesturePatch patch;
    for (const Channel channel : signal.layout.channels()) take({channel, *sample++}, gamma, patch);
    const auto& given = patch.controls;
    for (std::size_t i = 0; i < control::count; ++i) gesture[i] = given[i].value_or(held_[i]);
    for (std::size_t source = 0; source < source_count; ++source) {
      last_betas_[source] = given[control::beta(source)].value_or(last_betas_[source]);
      gesture[control::alpha(source)] = given[control::alpha(source)].value_or(resting_alpha);
      gesture[control::beta(source)] = last_betas_[source];
      if (patch.driven[source] != true) gesture[control::gain(source)] = 0;
    }
  }
  return gestures;
}

GesturePatch Transducer::hold(std::span<const request::ChannelValue> values, double gamma) {
  GesturePatch patch;
  for (const request::ChannelValue value : values) take(value, gamma, patch);
  for (std::size_t i = 0; i < control::count; ++i) held_[i] = patch.controls[i].value_or(held_[i]);
  return patch;
}

void Transducer::take(request::ChannelValue input, double gamma, GesturePatch& patch) {
  const std::size_t source = source_of(input.channel);
  std::optional<float>& alpha = patch.controls[control::alpha(source)];
  std::optional<float>& beta = patch.controls[control::beta(source)];
  switch (input.channel) {
    case Channel::alpha:
    case Channel::alpha2:
      alpha = clamped(input.value, -widest_alpha, widest_alpha);
      patch.driven[source] = true;
      break;
    case Channel::beta:
    case Channel::beta2:
      beta = clamped(input.value, lowest_beta, highest_beta);
      break;
    case Channel::gain:
    case Channel::gain2:
      patch.controls[control::gain(source)] = clamped(input.value, 0, highest_gain);
      break;
    case Channel::pitch:
    case Channel::pitch2: {
      const bool sounds = input.value > 0;
      if (input.value < 0) ++clamps_;
      patch.driven[source] = sounds;
      alpha = sounds ? singing_alpha : resting_alpha;
      if (!sounds) break;
      const PitchMap& map = PitchMap::instance();
      const float hz = clamped(input.value, map.lowest_hz(gamma), map.highest_hz(gamma));
      beta = static_cast<float>(map.beta(hz, gamma));
      break;
    }
    case Channel::noise:
    case Channel::noise2:
      patch.controls[control::noise(source)] = clamped(input.value, 0, highest_noise);
      break;
    case Channel::cavity_hz:
      patch.controls[control::cavity_hz] =
          input.value == 0 ? 0 : clamped(input.value, lowest_cavity_hz, highest_cavity_hz);
      break;
    case Channel::cavity_q:
      patch.controls[control::cavity_q] =
          input.value == 0 ? 0 : clamped(input.value, lowest_cavity_q, highest_cavity_q);
      break;
    case Channel::skipped:
      break;
  }
}

float Transducer::clamped(double value, double least, double most) {
  if (value < least || value > most) ++clamps_;
  return static_cast<float>(std::clamp(value, least, most));
}

}  // namespace syrinx
