#include "analysis/fit/bird_fit.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/fit/gamma_fit.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/shape_matcher.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_pooled_samples = 120, fewest_pooled_samples = 10;
constexpr double gamma_step = 1.07;
constexpr double agreement = 1.15;

std::vector<HarmonicSample> pooled(std::span<const SongSamples> songs) {
  std::vector<const HarmonicSample*> all;
  for (const SongSamples& song : songs) {
    for (const HarmonicSample& sample : song.samples) all.push_back(&sample);
  }
  std::vector<HarmonicSample> some;
  const std::size_t count = std::min(all.size(), most_pooled_samples);
  some.reserve(count);
  for (std::size_t i = 0; i < count; ++i) some.push_back(*all[i * all.size() / count]);
  return some;
}

/// The mean square error of its harmonics in dB, once the bands have done what they can.
float misfit_under_bands(const HarmonicSample& sample, const Loudness& copy) {
  const Harmonics sung = copy.harmonic_powers(sample.hz);
  Bins wanted{};
  Bins source{};
  Bins floor{};
  const auto bin_of = [&](std::size_t i) {
    return std::min<std::size_t>(std::lround(static_cast<double>(i + 1) * sample.hz / bin_hz),
                                 bin_count - 1);
  };
  for (std::size_t i = 0; i < sample.powers.size(); ++i) {
    wanted[bin_of(i)] = sample.powers[i];
    source[bin_of(i)] = sung[i];
    floor[bin_of(i)] = sample.floors[i];
  }
  ShapeMatcher matcher;
  matcher.approach(wanted, source, floor, 0, {12, 0.5F});
  const Bins response = matcher.response();
  float scale = 0;
  float heard = 0;
  for (std::size_t bin = 0; bin < bin_count; ++bin) {
    scale += source[bin] *= response[bin];
    heard += wanted[bin];
  }
  float squares = 0;
  for (std::size_t i = 0; i < sample.powers.size(); ++i) {
    const float error_db = power_db((source[bin_of(i)] * heard / scale + sample.floors[i]) /
                                    (sample.powers[i] + sample.floors[i]));
    squares += error_db * error_db;
  }
  return squares / static_cast<float>(sample.powers.size());
}

double gamma_under_bands(std::span<const HarmonicSample> samples, Voicing voicing) {
  std::pair best{INFINITY, 0.0};
  for (int step = 0;
       (voicing.gamma = lowest_fitted_gamma * std::pow(gamma_step, step)) <= highest_fitted_gamma;
       ++step) {
    const Loudness copy(voicing, analysis_rate);
    float misfit = 0;
    for (const HarmonicSample& sample : samples) misfit += misfit_under_bands(sample, copy);
    best = std::min(best, {misfit, voicing.gamma});
  }
  return best.second;
}

/// 0 if they are too few.
double gamma_of(std::span<const SongSamples> songs, const SettingList& given, FittedTract tract) {
  const std::vector<HarmonicSample> samples = pooled(songs);
  const std::optional<VoiceSettings> organ = fit_organ(samples, 0, given);
  if (!organ || samples.size() < fewest_pooled_samples) return 0;
  return std::round((tract == FittedTract::papers ? organ->gamma
                                                  : gamma_under_bands(samples, organ->voicing())) /
                    100) *
         100;
}

}  // namespace

BirdOrgan fit_bird(std::span<const SongSamples> songs, const SettingList& given,
                   FittedTract tract) {
  const double highest_hz = std::ranges::max(songs, {}, &SongSamples::highest_hz).highest_hz;
  BirdOrgan bird{given};
  if (std::ranges::count(given, "gamma", &request::Set::key) == 0) {
    bird.gammas = {gamma_of(songs.first(songs.size() / 2), given, tract),
                   gamma_of(songs.subspan(songs.size() / 2), given, tract)};
    const auto [low, high] = std::ranges::minmax(bird.gammas);
    bird.gamma_is_told =
        high < agreement * low &&
        low > std::max(gamma_step * lowest_fitted_gamma, lowest_gamma_for(highest_hz)) &&
        high < highest_fitted_gamma / gamma_step;
    if (bird.gamma_is_told)
      bird.settings.push_back({"gamma", std::round(std::sqrt(low * high) / 100) * 100});
  }
  bird.settings = with_usual_gamma(bird.settings, highest_hz);
  const std::vector<HarmonicSample> samples = pooled(songs);
  std::optional<VoiceSettings> fitted = fit_organ(samples, highest_hz, bird.settings);
  if (tract == FittedTract::moving) fitted = unless_faint(fitted, samples, bird.settings);
  const VoiceSettings organ = rounded_organ(fitted, bird.settings);
  for (const Setting& setting : organ_settings())
    bird.settings.push_back({std::string(setting.name), setting.show(organ)});
  return bird;
}

}  // namespace syrinx
