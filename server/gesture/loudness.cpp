#include "server/gesture/loudness.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/dsp/decibels.hpp"
#include "server/gesture/model_table.hpp"
#include "server/gesture/pitch_map.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {

Loudness::Loudness(const Voicing& voicing, double rate)
    : tract_(voicing, rate), rate_(rate), voicing_(voicing) {}

double Loudness::rms(double hz) const { return through_tract(levels_db(hz), hz, 1); }

Harmonics Loudness::levels_db(double hz) const {
  if (voicing_.model == Model::normal_form)
    return NormalFormTable::instance().harmonics_db(usual_alpha_row,
                                                    scaled_frequency(hz, voicing_.gamma));
  const Pose pose = PitchMap::instance(voicing_.model).pose(hz, voicing_.gamma);
  return ModelTable::instance(voicing_.model).harmonics_db(pose);
}

double Loudness::rms(Pose pose, double shift) const {
  const double per_hz = scaled_frequency(1, voicing_.gamma);
  if (voicing_.model == Model::normal_form)
    return of_normal_form(NormalFormTable::instance().frequency(pose.alpha, pose.beta) / per_hz,
                          pose.alpha, shift);
  const ModelTable& chart = ModelTable::instance(voicing_.model);
  const double hz = chart.frequency(pose) / per_hz;
  return hz > 0 ? through_tract(chart.harmonics_db(pose), hz, shift) : 0;
}

double Loudness::of_normal_form(double hz, double alpha, double shift) const {
  const auto* row = std::ranges::min_element(atlas_alphas, {},
                                             [alpha](double own) { return std::abs(own - alpha); });
  return through_tract(NormalFormTable::instance().harmonics_db(
                           row - atlas_alphas.begin(), scaled_frequency(hz, voicing_.gamma)),
                       hz, shift);
}

template <class Take>
void Loudness::pass_through_tract(const Harmonics& levels, double hz, double shift,
                                  Take take) const {
  constexpr double top_hz = 14000;
  const double frequency = scaled_frequency(hz, voicing_.gamma);
  const auto heard =
      static_cast<std::size_t>(std::min(top_hz, highest_tuning * rate_) / (hz * shift));
  const std::complex<double> turn = std::polar(1.0, -2 * std::numbers::pi * hz * shift / rate_);
  std::complex<double> delay = 1;
  for (std::size_t k = 1; k <= std::clamp<std::size_t>(heard, 1, harmonic_count); ++k) {
    delay *= turn;
    const double per_velocity =
        voicing_.source == Source::displacement ? 1 / (static_cast<double>(k) * frequency) : 1;
    take(k, from_power_db(levels[k - 1]) * per_velocity * per_velocity * tract_.power_gain(delay));
  }
}

double Loudness::through_tract(const Harmonics& levels, double hz, double shift) const {
  double sum = 0;
  pass_through_tract(levels, hz, shift, [&](std::size_t /*k*/, double power) { sum += power; });
  return std::sqrt(sum) * voicing_.source_gain();
}

Harmonics Loudness::harmonic_powers(double hz) const {
  Harmonics powers{};
  pass_through_tract(levels_db(hz), hz, 1, [&](std::size_t k, double power) {
    powers[k - 1] = static_cast<float>(power);
  });
  return powers;
}

Voicing with_cavity_of(const Gesture& gesture, Voicing voicing) {
  if (gesture[control::cavity_hz] > 0) voicing.cavity_hz = gesture[control::cavity_hz];
  if (gesture[control::cavity_q] > 0) voicing.cavity_q = gesture[control::cavity_q];
  return voicing;
}

Tone loudest_tone(const Gesture& gesture, const Voicing& voicing, double rate) {
  Tone loudest;
  for (std::size_t source = 0; source < source_count; ++source) {
    const Pose pose = pose_of(gesture, source);
    const double frequency = sings(gesture, source) ? frequency_at(voicing.model, pose) : 0;
    if (frequency == 0) continue;
    const double hz = frequency / scaled_frequency(1, voicing.gamma);
    const double rms =
        gesture[control::gain(source)] * Loudness(with_cavity_of(gesture, voicing), rate).rms(pose);
    if (rms > loudest.rms) loudest = {hz, rms};
  }
  return loudest;
}

}  // namespace syrinx
