#include "analysis/calibrate/surrogate.hpp"

#include <cmath>
#include <numeric>
#include <random>

#include "analysis/calibrate/calibration.hpp"
#include "server/sound_files/resampler.hpp"

#include "server/dsp/two_pi.hpp"

namespace syrinx {
namespace {

// A muscle's drive, the RMS of its EMG, is proportional to the pitch of its own side's notes.
constexpr std::array drive_per_hz{0.1 / 1800, 0.1 / 8000};
constexpr double resting_drive = 0.004;
/// A muscle is set this long before its note, and stays so as long after.
constexpr std::int64_t poise_ms = 40;

constexpr double emg_low_hz = 150;
constexpr double emg_high_hz = 3000;
constexpr double amplifier_noise = 0.001;
constexpr std::array offsets{0.05, -0.03};
constexpr std::array hum_amplitudes{0.01, 0.0, 0.004, 0.0, 0.002};  // By harmonic.

constexpr double heart_hz = 11;  // A zebra finch's.
constexpr double heartbeat_width_s = 0.0015;
constexpr std::int64_t burst_ms = 12, burst_to_syllable_ms = 15;

constexpr double breath_hz = 2.3;
constexpr double pressure_tau_s = 0.002;
constexpr std::int64_t pressure_lead_ms = 2;

/// The drive that a voiced instant asks of one side. Only the right one must rest through the
/// other's notes, so for a high note the left has none of its own.
std::optional<double> drive_for(const Instant& instant, std::size_t side) {
  if (!instant.voiced) return std::nullopt;
  if (const std::optional<float> hz = pitch_of_side(instant, side, paper_crossover_hz))
    return *hz * drive_per_hz[side];
  return side == right_side ? std::optional(resting_drive) : std::nullopt;
}

/// For each millisecond.
std::vector<double> drives_of(const Analysis& analysis, std::size_t side) {
  std::vector<double> drives(analysis.ms(), resting_drive);
  for (std::int64_t ms = 0; ms < analysis.ms(); ++ms) {
    for (std::int64_t away = 0; away <= poise_ms; ++away) {
      std::optional<double> drive = drive_for(analysis.at(ms + away), side);
      if (!drive) drive = drive_for(analysis.at(ms - away), side);
      if (!drive) continue;
      drives[ms] = *drive;
      break;
    }
  }
  return drives;
}

double rms_of(const std::vector<double>& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   static_cast<double>(values.size()));
}

/// As a zebra finch's ventral muscle has them (Vicario 1991).
void add_bursts(std::vector<double>& drives, const Analysis& analysis, double size) {
  for (const Span syllable : analysis.syllables) {
    for (const std::int64_t first :
         {syllable.first_ms - burst_to_syllable_ms - burst_ms, syllable.last_ms}) {
      for (std::int64_t ms = std::max<std::int64_t>(first, 0);
           ms < std::min(first + burst_ms, analysis.ms()); ++ms)
        drives[ms] = std::max(drives[ms], size);
    }
  }
}

/// With an RMS of 1. Its tones are spread evenly over the octaves, and never fall into step.
double movement_at(double seconds, std::size_t side) {
  constexpr int tones = 8;
  double sum = 0;
  for (int i = 0; i < tones; ++i)
    sum += std::sin(two_pi * 2 * std::pow(15, i / (tones - 1.0)) * seconds +
                    i * i * static_cast<double>(side + 1));
  return sum * std::sqrt(2.0 / tones);
}

/// Each beat has two phases, with peaks of 1.
double heartbeat_at(double seconds) {
  const double widths = (std::fmod(seconds, 1 / heart_hz) - 0.5 / heart_hz) / heartbeat_width_s;
  return widths * std::exp((1 - widths * widths) / 2);
}

/// For each millisecond: a pulse for each syllable, and a mini-breath just after it.
std::vector<double> pressures_of(const Analysis& analysis) {
  constexpr std::int64_t mini_breath_ms = 25;
  std::vector<double> pressures(analysis.ms());
  for (std::int64_t ms = 0; ms < analysis.ms(); ++ms)
    pressures[ms] = 0.03 * std::sin(two_pi * breath_hz * static_cast<double>(ms) / 1000);
  for (const Span syllable : analysis.syllables) {
    for (std::int64_t ms = syllable.first_ms;
         ms < std::min(syllable.last_ms + mini_breath_ms, analysis.ms()); ++ms) {
      const double loudness = std::pow(std::min(analysis.envelope[ms] / analysis.loud, 1.0F), 0.25);
      pressures[ms] = ms < syllable.last_ms ? 0.35 + 0.45 * loudness : -0.15;
    }
  }
  return pressures;
}

/// Gaussian noise in the band of EMG, with an RMS of 1.
std::vector<double> carrier_of(std::size_t frames, double rate, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Highpass highpass(emg_low_hz, rate);
  std::array<Smoother, 2> lowpass{};
  lowpass.fill({smoothing_step(1 / (two_pi * emg_high_hz), rate)});
  std::vector<double> carrier(frames);
  double power = 0;
  for (double& sample : carrier) {
    sample = lowpass[1](lowpass[0](highpass(normal(random))));
    power += sample * sample / static_cast<double>(frames);
  }
  for (double& sample : carrier) sample /= std::sqrt(power);
  return carrier;
}

double hum_at(double seconds, const SurrogateRig& rig) {
  double hum = 0;
  double hz = 0;
  for (const double amplitude : hum_amplitudes) {
    hz += rig.hum_hz;
    if (2 * hz < rig.rate) hum += amplitude * std::sin(two_pi * hz * seconds + hz);
  }
  return hum;
}

}  // namespace

Signal surrogate_of(std::span<const float> song, const Analysis& analysis,
                    const SurrogateRig& rig) {
  const std::vector<float> sound = resampled(song, analysis_rate, rig.rate);
  std::array drives{drives_of(analysis, left_side), drives_of(analysis, right_side)};
  const std::array sizes{rms_of(drives[0]), rms_of(drives[1])};
  for (std::size_t side = 0; side < source_count; ++side)
    add_bursts(drives[side], analysis, rig.bursts * sizes[side]);
  const std::vector<double> pressures = pressures_of(analysis);
  std::mt19937 random(rig.seed);
  std::normal_distribution<double> hiss(0, amplifier_noise);
  Smoother pressure{smoothing_step(pressure_tau_s, rig.rate)};

  Signal signal{
      Layout::parse("sound:pressure:emg_left:emg_right"), static_cast<float>(rig.rate), {}};
  signal.samples.reserve(rig.repeats * sound.size() * signal.layout.size());
  for (std::size_t repeat = 0; repeat < rig.repeats; ++repeat) {
    const std::array carriers{carrier_of(sound.size(), rig.rate, random),
                              carrier_of(sound.size(), rig.rate, random)};
    for (std::size_t frame = 0; frame < sound.size(); ++frame) {
      const auto ahead = [&](const std::vector<double>& by_ms, double lead_ms) {
        const double ms = 1000 * static_cast<double>(frame) / rig.rate + lead_ms;
        return by_ms[std::min(static_cast<std::size_t>(ms), by_ms.size() - 1)];
      };
      const std::array muscles{ahead(drives[0], rig.lead_ms) * carriers[0][frame],
                               ahead(drives[1], rig.lead_ms) * carriers[1][frame]};
      const double seconds = signal.seconds();
      const double hum = hum_at(seconds, rig);
      signal.samples.push_back(sound[frame]);
      signal.samples.push_back(
          static_cast<float>(pressure(ahead(pressures, pressure_lead_ms)) + hiss(random)));
      for (std::size_t side = 0; side < source_count; ++side) {
        const double artefacts =
            (rig.movement > 0 ? rig.movement * movement_at(seconds, side) : 0) +
            rig.heartbeat * heartbeat_at(seconds);
        const double electrode = muscles[side] + rig.crosstalk * muscles[1 - side] + hum +
                                 offsets[side] + hiss(random) + sizes[side] * artefacts;
        signal.samples.push_back(static_cast<float>(rig.emg_gain * electrode));
      }
    }
  }
  return signal;
}

}  // namespace syrinx
