#include "analysis/calibrate/muscle_trace.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/measure/statistics.hpp"
#include "server/dsp/denormals.hpp"
#include "server/gesture/millisecond_means.hpp"
#include "server/gesture/muscle.hpp"
#include "server/gesture/muscle_level.hpp"

namespace syrinx {
namespace {

/// A heartbeat reaches some 300 Hz, and movement 30 Hz. Syringeal EMG goes on to 3 kHz, but the
/// lower corner serves a rig that has cut that off.
constexpr double over_heartbeat_hz = 400, over_movement_hz = 150;
constexpr double least_share_kept = 0.25;
constexpr double look_for_filters_s = 60;

/// In rising order.
std::vector<double> stretch_peaks(std::span<const float> rectified, double stretch_s) {
  ContractionPeaks contractions;
  std::vector<double> peaks;
  for (const float mean : rectified) {
    if (const std::optional<double> peak = contractions.add(mean, stretch_s))
      peaks.push_back(*peak);
  }
  std::ranges::sort(peaks);
  return peaks;
}

}  // namespace

MuscleTrace trace_of(const RigRecording& recording, Channel emg, const Sensing& sensing) {
  if (!recording.layout().has(emg)) return {};
  const DenormalsOff denormals_off;
  Muscle muscle;
  muscle.tune(sensing, recording.rate());
  MillisecondMeans means(1 / double{recording.rate()});
  MuscleTrace trace;
  for (std::vector<float>* values : {&trace.activity, &trace.rectified})
    values->reserve(static_cast<std::size_t>(1000 * recording.seconds()) + 2);
  const auto keep = [&](double activity, double rectified) {
    trace.activity.push_back(static_cast<float>(activity));
    trace.rectified.push_back(static_cast<float>(rectified));
  };
  recording.each_block([&](const Signal& block) {
    for (const float sample : block.channel(emg)) {
      const double activity = muscle(sample);
      if (trace.activity.empty()) keep(activity, 0);
      means.add(muscle.rectified(), [&](double mean) { keep(activity, mean); });
    }
  });
  trace.scales.assign(trace.activity.size(), 1);
  return trace;
}

CalibratedLevel level_of(const MuscleTrace& trace) {
  constexpr double alike = 0.87;
  const std::span rectified = std::span(trace.rectified).subspan(1);
  ContractionPeaks contractions;
  double highest = 0;
  std::vector<float> rests;
  for (const float mean : rectified) {
    contractions.add(mean, INFINITY);
    highest = std::max(highest, contractions.strength());
    if (std::isfinite(contractions.rest()))
      rests.push_back(static_cast<float>(contractions.rest()));
  }
  CalibratedLevel level{highest, quantile(std::move(rests), 0.5), 0.2};
  for (const double stretch_s : {0.2, 0.3, 0.45, 0.7, 1.0, 1.5, 2.3, 3.4, 5.0}) {
    const std::vector<double> peaks = stretch_peaks(rectified, stretch_s);
    if (peaks.empty()) break;
    const std::size_t upper = upper_quartile(peaks.size());
    level.peak = peaks.size() < 4 ? highest : peaks[upper];
    level.stretch_s = stretch_s;
    if (peaks.size() > 1 && peaks[peaks.size() / 8] > alike * level.peak) break;
  }
  return level;
}

void follow_level(MuscleTrace& trace, const CalibratedLevel& level) {
  MuscleLevel followed;
  for (std::size_t ms = 1; ms < trace.rectified.size(); ++ms) {
    followed.add(trace.rectified[ms], level);
    trace.scales[ms] = static_cast<float>(followed.scale());
    trace.activity[ms] /= trace.scales[ms];
  }
}

EmgFilters filters_for(const RigRecording& recording) {
  const DenormalsOff denormals_off;
  constexpr std::array mains_hz{50.0, 60.0};
  std::array<double, 2> residues{};
  std::array<double, 2> wide{};
  std::array<double, 2> narrow{};
  for (const Channel emg : emg_channels) {
    if (!recording.layout().has(emg)) continue;
    const std::vector<float> samples =
        recording.excerpt(emg, 0, static_cast<std::size_t>(look_for_filters_s * recording.rate()));
    for (std::size_t i = 0; i < mains_hz.size(); ++i) {
      HumCanceller canceller;
      canceller.tune(mains_hz[i], recording.rate());
      Highpass over_movement(over_movement_hz, recording.rate());
      Highpass over_heartbeat(over_heartbeat_hz, recording.rate());
      for (const float sample : samples) {
        const double clean = canceller(sample);
        const double still = std::abs(over_movement(clean));
        // On a logarithmic scale the pauses count as much as the song, and there the hum stands
        // alone. Movement would hide its fundamental, so its harmonics are judged apart as well.
        residues[i] += std::log(std::abs(clean) * still + 1e-40);
        wide[i] += still;
        narrow[i] += std::abs(over_heartbeat(clean));
      }
    }
  }
  const std::size_t best = residues[1] < residues[0] ? 1 : 0;
  return {mains_hz[best],
          narrow[best] > least_share_kept * wide[best] ? over_heartbeat_hz : over_movement_hz};
}

}  // namespace syrinx
