#include "analysis/fit/loudness_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/fit/pitch_contour.hpp"
#include "analysis/fit/sung_copy.hpp"

namespace syrinx {
namespace {

constexpr int rounds = 2;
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

}  // namespace

float song_power(const Analysis& analysis, std::int64_t ms) {
  const float power = analysis.envelope[std::min(ms, analysis.ms() - 1)];
  return std::max(power - std::reduce(analysis.background.begin(), analysis.background.end()),
                  power / 4);
}

double fit_loudness(const Analysis& analysis, const VoiceSettings& voice, Signal& gestures,
                    const std::function<void()>& reshape) {
  const auto listening = static_cast<float>(from_decibels(listening_db));
  SungCopy copy(gestures, voice);
  float level = normalise(gestures);
  for (int round = 0; round < rounds; ++round) {
    const std::vector<float> heard = smoothed(powers_of(copy));
    scale_gains(gestures, [&](std::int64_t frame) {
      // A frame's gain is reached at its end, and takes half a millisecond more to be heard.
      const std::int64_t ms = std::min(frame + 1, analysis.ms() - 1);
      const float lack =
          std::sqrt(song_power(analysis, ms) / (heard[ms] + 1e-36F)) * listening / level;
      return std::clamp(lack, 1 / largest_correction, largest_correction);
    });
    level *= normalise(gestures);
    if (round == 0) reshape();
  }
  return 20 * std::log10(double{level});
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

double add_pulses(const Analysis& analysis, Signal& gestures) {
  scale_gains(gestures, [&](std::int64_t frame) {
    const std::int64_t ms = std::min(frame + 1, analysis.ms() - 1);
    if (!analysis.is_pulsed(ms)) return 1.0F;
    return std::sqrt(analysis.powers[ms] / (analysis.envelope[ms] + 1e-36F));
  });
  return 20 * std::log10(double{normalise(gestures)});
}

double highest_gain_db(const VoiceSettings& voice, const Signal& gestures) {
  // With its rests, since the breath's noise goes by the clock.
  RenderedSound copy(gestures, for_listening(voice));
  for (copy.rewind(); !copy.read().empty();) {
  }
  return highest_peak_db + listening_db - 20 * std::log10(copy.peak());
}

}  // namespace syrinx
