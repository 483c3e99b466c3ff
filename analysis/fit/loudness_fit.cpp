#include "analysis/fit/loudness_fit.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "analysis/fit/pitch_contour.hpp"
#include "analysis/fit/sung_copy.hpp"
#include "server/dsp/quad.hpp"

namespace syrinx {
namespace {

constexpr double highest_peak_db = -6;
/// A larger error is a note that has not yet built up, which no gain should make up for.
constexpr float largest_correction = 3;

/// Multiplies each frame's gains by a factor, and returns the largest gain.
template <class Factor>
float scale_gains(Signal& gestures, Factor factor) {
  const std::vector<Channel>& channels = gestures.layout.channels();
  float largest = 0;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (channels[i] != Channel::gain && channels[i] != Channel::gain2) continue;
    for (std::size_t frame = 0; frame < gestures.frames(); ++frame) {
      float& gain = gestures.samples[frame * channels.size() + i];
      if (gain > 0) gain *= factor(static_cast<std::int64_t>(frame));
      largest = std::max(largest, gain);
    }
  }
  return largest;
}

/// Returns what the largest gain was.
float normalise(Signal& gestures) {
  const float largest = scale_gains(gestures, [](std::int64_t /*frame*/) { return 1.0F; });
  scale_gains(gestures, [largest](std::int64_t /*frame*/) { return 1 / largest; });
  return largest;
}

std::vector<float> summed_gains(const Signal& gestures) {
  std::vector<float> gains = gestures.channel(Channel::gain);
  std::ranges::transform(gestures.channel(Channel::gain2), gains, gains.begin(), std::plus{});
  return gains;
}

/// Notes the peak in each millisecond of what is read through it.
class PeakMeter final : public SoundReader {
 public:
  explicit PeakMeter(SoundReader& source) : source_(source) {}

  void rewind() override { source_.rewind(); }
  std::span<const float> read() override {
    const std::span<const float> part = source_.read();
    for (std::span left = part; !left.empty();) {
      const std::size_t into = heard_ % samples_per_ms;
      if (into == 0) peaks.push_back(0);
      const std::size_t count = std::min(left.size(), samples_per_ms - into);
      peaks.back() = std::max(peaks.back(), peak_of(left.first(count)));
      left = left.subspan(count);
      heard_ += count;
    }
    return part;
  }

  std::vector<float> peaks;

 private:
  SoundReader& source_;
  std::size_t heard_ = 0;
};

}  // namespace

float song_power(const Analysis& analysis, std::int64_t ms) {
  const float power = analysis.envelope[std::min(ms, analysis.ms() - 1)];
  return std::max(power - std::reduce(analysis.background.begin(), analysis.background.end()),
                  power / 4);
}

void add_swells(const Analysis& analysis, Signal& gestures) {
  scale_gains(gestures, [&](std::int64_t frame) {
    const std::int64_t ms = std::min(frame + 1, analysis.ms() - 1);
    if (!is_high_note(analysis.at(ms))) return 1.0F;
    const std::int64_t heard_at = std::min(ms + tract_delay_ms, analysis.ms() - 1);
    return std::sqrt(std::midpoint(analysis.powers[ms], analysis.powers[heard_at]) /
                     (analysis.envelope[ms] + 1e-36F));
  });
}

LoudnessFit::LoudnessFit(const Analysis& analysis, Signal& gestures)
    : analysis_(analysis), gestures_(gestures), level_(normalise(gestures)) {}

void LoudnessFit::correct(SoundReader& copy) {
  const auto listening = static_cast<float>(from_decibels(listening_db));
  PeakMeter meter(copy);
  const std::vector<float> heard = smoothed(powers_of(meter));
  heard_peaks_ = std::move(meter.peaks);
  heard_gains_ = summed_gains(gestures_);
  scale_gains(gestures_, [&](std::int64_t frame) {
    // A frame's gain is reached at its end, and takes half a millisecond more to be heard.
    const std::int64_t ms = std::min(frame + 1, analysis_.ms() - 1);
    const float lack =
        std::sqrt(song_power(analysis_, ms) / (heard[ms] + 1e-36F)) * listening / level_;
    return std::clamp(lack, 1 / largest_correction, largest_correction);
  });
  level_ *= normalise(gestures_);
}

void LoudnessFit::add_pulses() {
  scale_gains(gestures_, [&](std::int64_t frame) {
    const std::int64_t ms = std::min(frame + 1, analysis_.ms() - 1);
    if (!analysis_.is_pulsed(ms)) return 1.0F;
    return std::sqrt(analysis_.powers[ms] / (analysis_.envelope[ms] + 1e-36F));
  });
  level_ *= normalise(gestures_);
}

/// A millisecond's peak has grown by no more than the gains that lead up to it.
std::vector<float> LoudnessFit::later_peaks() const {
  constexpr std::size_t reach_ms = 2;
  const std::vector<float> gains = summed_gains(gestures_);
  std::vector<float> peaks(gains.size() + 1);
  for (std::size_t frame = gains.size(); frame-- > 0;) {
    peaks[frame] = peaks[frame + 1];
    if (heard_gains_[frame] == 0) continue;
    for (std::size_t ms = frame; ms <= frame + reach_ms && ms < heard_peaks_.size(); ++ms)
      peaks[frame] = std::max(peaks[frame], heard_peaks_[ms] * gains[frame] / heard_gains_[frame]);
  }
  return peaks;
}

/// It listens only for as long as a peak that matters can still come.
double LoudnessFit::gain_db(SoundReader& copy) const {
  constexpr std::size_t ringing_ms = 5;
  const std::vector<float> bounds = later_peaks();
  const double highest = from_decibels(highest_peak_db + listening_db);
  double peak = highest / level_;
  copy.rewind();
  for (std::size_t ms = 0; bounds[ms - std::min(ms, ringing_ms)] > peak;) {
    const std::span<const float> part = copy.read();
    if (part.empty()) break;
    peak = std::max<double>(peak, peak_of(part));
    ms = std::min(ms + part.size() / samples_per_ms, bounds.size() - 1);
  }
  return 20 * std::log10(highest / peak);
}

}  // namespace syrinx
