#include "analysis/fit/organ_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unsupported/Eigen/NonLinearOptimization>

#include "analysis/fit/gamma_fit.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/normal_form_table.hpp"
#include "server/gesture/tract_response.hpp"

namespace syrinx {
namespace {

constexpr std::ptrdiff_t most_samples = 40;
constexpr float depth_db = 45;   // Under a sample's strongest harmonic, all counts as equal.
constexpr float outlier_db = 4;  // An error past this counts by its size, and not by its square.
constexpr float pull_to_default = 1;
constexpr std::size_t fewest_samples = 10;
/// At this scaled frequency β is −6. Tenser labia are slow to start, and soon out of range.
constexpr double highest_frequency = 2.5;
constexpr int most_evaluations = 60;

/// Loud, periodic and steady moments are the best to measure harmonics on.
float merit(const Analysis& analysis, std::int64_t ms) {
  const Instant now = analysis.at(ms);
  const Instant before = analysis.at(ms - 2 * pitch_hop_ms);
  const Instant after = analysis.at(ms + 2 * pitch_hop_ms);
  if (!now.voiced || !before.voiced || !after.voiced || now.second_hz > 0) return 0;
  const float glide = std::abs(after.hz - before.hz) / now.hz;
  return now.periodicity * std::pow(analysis.envelope[ms] / analysis.loud, 0.1F) / (1 + 10 * glide);
}

/// The best moment of each of some equal shares of the voiced time, so that all kinds of note
/// count.
std::vector<std::int64_t> moments_of(const Analysis& analysis) {
  std::vector<std::int64_t> usable;
  for (std::int64_t ms = 0; ms < analysis.ms(); ms += pitch_hop_ms) {
    if (merit(analysis, ms) > 0) usable.push_back(ms);
  }
  const auto count = std::min(std::ssize(usable), most_samples);
  std::vector<std::int64_t> moments(count);
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    moments[i] =
        *std::ranges::max_element(usable.begin() + i * std::ssize(usable) / count,
                                  usable.begin() + (i + 1) * std::ssize(usable) / count, {},
                                  [&](std::int64_t ms) { return merit(analysis, ms); });
  }
  return moments;
}

HarmonicSample sample_of(const Bins& power, const Bins& background, double hz) {
  constexpr double widest_line_hz = 400;
  HarmonicSample sample{hz, {}, {}};
  const double reach = std::min(hz / 2, widest_line_hz);
  for (std::size_t k = 1; k <= harmonic_count; ++k) {
    const double centre = static_cast<double>(k) * hz;
    const auto last = static_cast<std::size_t>(std::ceil((centre + reach) / bin_hz));
    if (last >= bin_count) break;
    float line = 0;
    float noise = 0;
    for (auto bin = static_cast<std::size_t>(std::ceil((centre - reach) / bin_hz)); bin < last;
         ++bin) {
      line += power[bin];
      noise += background[bin];
    }
    sample.powers.push_back(std::max(line - noise, 0.0F));
    sample.floors.push_back(2 * noise);
  }
  const float deepest = std::ranges::max(sample.powers) * from_power_db(-depth_db);
  for (float& floor : sample.floors) floor = std::max(floor, deepest);
  return sample;
}

Segment segment_of(const HarmonicSample& sample) {
  double moment = 0;
  double total = 0;
  for (std::size_t i = 0; i < sample.powers.size(); ++i) {
    const double magnitude = sample.powers[i] > sample.floors[i] ? std::sqrt(sample.powers[i]) : 0;
    moment += static_cast<double>(i + 1) * magnitude;
    total += magnitude;
  }
  return {sample.hz, total > 0 ? moment / total : 1};
}

/// A setting that is fitted. The solver sees an unbounded number, which a sigmoid brings to range.
struct Unknown {
  [[nodiscard]] double value(double free) const {
    return least * std::pow(most / least, 1 / (1 + std::exp(-free)));
  }
  [[nodiscard]] double free(double value) const {
    const double share = std::clamp(std::log(value / least) / std::log(most / least), 0.02, 0.98);
    return std::log(share / (1 - share));
  }

  std::string_view name;
  double VoiceSettings::* field;
  double least, most;
};

constexpr std::array all_unknowns{
    Unknown{"gamma", &VoiceSettings::gamma, lowest_fitted_gamma, highest_fitted_gamma},
    Unknown{"trachea_cm", &VoiceSettings::trachea_cm, 1, 6},
    Unknown{"reflection", &VoiceSettings::reflection, 0.05, 0.97},
    Unknown{"cavity_hz", &VoiceSettings::cavity_hz, 1000, 9000},
    Unknown{"cavity_q", &VoiceSettings::cavity_q, 0.7, 10},
    Unknown{"highpass_hz", &VoiceSettings::highpass_hz, 100, 2000}};

/// The errors of a voice's harmonics in dB, in the form that Eigen's solver takes.
class Misfit {
 public:
  Misfit(std::span<const HarmonicSample> samples, const VoiceSettings& start,
         std::vector<Unknown> unknowns)
      : samples_(samples), start_(start), unknowns_(std::move(unknowns)) {}

  [[nodiscard]] int values() const {
    std::size_t count = unknowns_.size();
    for (const HarmonicSample& sample : samples_) count += sample.powers.size();
    return static_cast<int>(count);
  }

  int operator()(const Eigen::VectorXd& point, Eigen::VectorXd& errors) const {
    const VoiceSettings voice = voice_at(point);
    const Bins response = tract_response(voice.voicing());
    Eigen::Index row = 0;
    for (const HarmonicSample& sample : samples_) {
      Harmonics powers = NormalFormTable::instance().harmonics_db(
          usual_alpha_row, scaled_frequency(sample.hz, voice.gamma));
      // A whistle counts as much as a stack, for all that it has fewer harmonics.
      const float weight = 1 / std::sqrt(static_cast<float>(sample.powers.size()));
      float sung = 0;
      float heard = 0;
      for (std::size_t i = 0; i < sample.powers.size(); ++i) {
        powers[i] = from_power_db(powers[i]) *
                    response_at(response, static_cast<double>(i + 1) * sample.hz);
        sung += powers[i];
        heard += sample.powers[i];
      }
      for (std::size_t i = 0; i < sample.powers.size(); ++i) {
        const float off_db = power_db((powers[i] * heard / sung + sample.floors[i]) /
                                      (sample.powers[i] + sample.floors[i]));
        errors[row++] =
            weight * off_db / std::sqrt(std::sqrt(1 + off_db * off_db / (outlier_db * outlier_db)));
      }
    }
    const Eigen::VectorXd home = point_of(VoiceSettings());
    errors.tail(point.size()) = pull_to_default * (point - home);
    return 0;
  }

  /// By differences, with a step that the filters' floats can resolve.
  int df(const Eigen::VectorXd& point, Eigen::MatrixXd& slopes) const {
    constexpr double step = 0.002;
    Eigen::VectorXd here(values());
    Eigen::VectorXd there(values());
    (*this)(point, here);
    for (Eigen::Index i = 0; i < point.size(); ++i) {
      (*this)(point + step * Eigen::VectorXd::Unit(point.size(), i), there);
      slopes.col(i) = (there - here) / step;
    }
    return 0;
  }

  [[nodiscard]] VoiceSettings voice_at(const Eigen::VectorXd& point) const {
    VoiceSettings voice = start_;
    for (Eigen::Index i = 0; i < point.size(); ++i)
      voice.*unknowns_[i].field = unknowns_[i].value(point[i]);
    return voice;
  }

  [[nodiscard]] Eigen::VectorXd point_of(const VoiceSettings& voice) const {
    Eigen::VectorXd point(unknowns_.size());
    for (Eigen::Index i = 0; i < point.size(); ++i)
      point[i] = unknowns_[i].free(voice.*unknowns_[i].field);
    return point;
  }

 private:
  std::span<const HarmonicSample> samples_;
  VoiceSettings start_;
  std::vector<Unknown> unknowns_;
};

struct Solution {
  VoiceSettings voice;
  double error;
};

Solution solve(Misfit& misfit, const VoiceSettings& start, int steps) {
  Eigen::VectorXd point = misfit.point_of(start);
  Eigen::LevenbergMarquardt<Misfit> solver(misfit);
  solver.parameters.maxfev = steps;
  solver.parameters.factor = 1;
  solver.parameters.ftol = 1e-3;
  solver.minimize(point);
  return {misfit.voice_at(point), solver.fnorm};
}

/// The tube's and the cavity's resonances can each take the other's place, so the search starts
/// from several lengths and cavities, and the best start is followed to its end.
VoiceSettings fit_harmonics(std::span<const HarmonicSample> samples, const VoiceSettings& given,
                            const std::vector<Unknown>& unknowns) {
  constexpr int first_evaluations = 5;
  Misfit misfit(samples, given, unknowns);
  Solution best{given, INFINITY};
  for (const auto& [trachea_cm, cavity_hz] : {std::pair{1.9, 3743.0},
                                              {1.4, 3000.0},
                                              {2.3, 2200.0},
                                              {2.6, 5500.0},
                                              {3.3, 4000.0},
                                              {4.3, 3000.0}}) {
    VoiceSettings start = given;
    start.trachea_cm = trachea_cm;
    start.cavity_hz = cavity_hz;
    start.reflection = 0.6;
    const Solution solution = solve(misfit, start, first_evaluations);
    if (solution.error < best.error) best = solution;
  }
  return solve(misfit, best.voice, most_evaluations).voice;
}

}  // namespace

std::vector<HarmonicSample> harmonic_samples(SoundReader& reader, const Analysis& analysis) {
  SoundCursor cursor(reader);
  Spectrometer spectrometer(spectrum_window, spectrum_window);
  std::vector<HarmonicSample> samples;
  for (const std::int64_t ms : moments_of(analysis)) {
    HarmonicSample sample =
        sample_of(song_band(spectrometer(cursor, ms)), analysis.background, analysis.at(ms).hz);
    if (std::ranges::max(sample.powers) > 0) samples.push_back(std::move(sample));
  }
  return samples;
}

std::optional<VoiceSettings> unless_faint(const std::optional<VoiceSettings>& organ,
                                          std::span<const HarmonicSample> samples,
                                          const SettingList& given) {
  constexpr double faintest_db = -20;
  if (!organ || samples.empty()) return organ;
  const Loudness fitted(organ->voicing(), analysis_rate);
  const Loudness usual(VoiceSettings(given).voicing(), analysis_rate);
  double sum_db = 0;
  for (const HarmonicSample& sample : samples)
    sum_db += 20 * std::log10(fitted.rms(sample.hz) / usual.rms(sample.hz));
  return sum_db < faintest_db * static_cast<double>(samples.size()) ? std::nullopt : organ;
}

double lowest_gamma_for(double highest_hz) {
  return 2 * std::numbers::pi * highest_hz / highest_frequency;
}

SettingList with_usual_gamma(SettingList given, double highest_hz) {
  if (std::ranges::count(given, "gamma", &request::Set::key) == 0)
    given.push_back(
        {"gamma",
         std::max<double>(usual_gamma, 100 * std::ceil(lowest_gamma_for(highest_hz) / 100))});
  return given;
}

/// All is first fitted to the harmonics together. Then γ is found again by the paper's method, for
/// which the tract must be known.
std::optional<VoiceSettings> fit_organ(std::span<const HarmonicSample> samples, double highest_hz,
                                       const SettingList& given) {
  VoiceSettings voice(given);

  std::vector<Unknown> unknowns;
  std::ranges::copy_if(all_unknowns, std::back_inserter(unknowns), [&](const Unknown& unknown) {
    return std::ranges::count(given, unknown.name, &request::Set::key) == 0;
  });
  if (unknowns.empty()) return voice;
  if (samples.size() < fewest_samples) return std::nullopt;
  const auto gamma = std::ranges::find(unknowns, "gamma", &Unknown::name);
  if (gamma != unknowns.end()) gamma->least = std::max(gamma->least, lowest_gamma_for(highest_hz));
  voice = fit_harmonics(samples, voice, unknowns);
  if (gamma != unknowns.end()) {
    std::vector<Segment> segments(samples.size());
    std::ranges::transform(samples, segments.begin(), segment_of);
    voice.gamma = std::max(fit_gamma(voice.voicing(), segments), gamma->least);
  }
  return voice;
}

}  // namespace syrinx
