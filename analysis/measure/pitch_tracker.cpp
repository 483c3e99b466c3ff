#include "analysis/measure/pitch_tracker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace syrinx {
namespace {

constexpr std::size_t pitch_window = 412;  // Three periods of the lowest pitch.
constexpr std::size_t transform_size = 640;
constexpr std::size_t shortest_lag = 4;
constexpr auto longest_lag = static_cast<std::size_t>(analysis_rate / lowest_pitch_hz) + 2;
constexpr std::size_t most_candidates = 12;
constexpr float faintest_candidate = 0.05F;

// A path scores its frames' periodicities, less these.
constexpr float cost_of_an_octave_down = 0.03F;
constexpr float cost_of_a_subharmonic = 0.06F;
constexpr float cost_of_an_octave_moved = 1.75F;
constexpr float free_glide_octaves = 0.03F;
constexpr float cost_of_any_jump = 0.8F;
constexpr float cost_of_a_voicing_change = 0.7F;
constexpr float bonus_of_a_rough_octave_down = 0.1F;
constexpr float unvoiced_score = 0.45F;
/// A period this clear makes a longer one, which is no clearer, a mere multiple of itself.
constexpr float clear_periodicity = 0.8F;

using Candidate = PitchTracker::Candidate;

Candidate rated(Pitch pitch, std::span<const Pitch> rivals) {
  const bool subharmonic = std::ranges::any_of(rivals, [&](Pitch rival) {
    return rival.hz > pitch.hz &&
           rival.periodicity > std::max(clear_periodicity, pitch.periodicity - 0.01F);
  });
  const float octaves_down = std::log2(static_cast<float>(highest_pitch_hz) / pitch.hz);
  return {pitch, octaves_down,
          pitch.periodicity - cost_of_an_octave_down * octaves_down -
              (subharmonic ? cost_of_a_subharmonic : 0)};
}

float cost_between(const Candidate& from, const Candidate& to) {
  if (from.pitch.voiced != to.pitch.voiced) return cost_of_a_voicing_change;
  const float octaves = std::abs(to.octaves_down - from.octaves_down) - free_glide_octaves;
  return std::clamp(cost_of_an_octave_moved * octaves, 0.0F, cost_of_any_jump);
}

/// Viterbi's algorithm.
std::vector<Candidate> best_path(std::span<const std::vector<Candidate>> frames) {
  struct Node {
    float total;
    std::size_t from;
  };
  std::vector<std::vector<Node>> nodes(frames.size());
  for (std::size_t t = 0; t < frames.size(); ++t) {
    for (const Candidate& candidate : frames[t]) {
      Node node{t == 0 ? 0 : -INFINITY, 0};
      for (std::size_t i = 0; t > 0 && i < frames[t - 1].size(); ++i) {
        const float total = nodes[t - 1][i].total - cost_between(frames[t - 1][i], candidate);
        if (total > node.total) node = {total, i};
      }
      nodes[t].push_back({node.total + candidate.score, node.from});
    }
  }
  std::vector<Candidate> path(frames.size());
  std::size_t i = std::ranges::max_element(nodes.back(), {}, &Node::total) - nodes.back().begin();
  for (std::size_t t = frames.size(); t-- > 0; i = nodes[t][i].from) path[t] = frames[t][i];
  return path;
}

}  // namespace

PitchTracker::PitchTracker(const Bins& background)
    : spectrometer_(pitch_window, transform_size), background_(transform_size / 2 + 1) {
  for (std::size_t i = 0; i < background_.size(); ++i) {
    const std::size_t bin = (i * spectrum_window + transform_size / 2) / transform_size;
    background_[i] = background[std::min(bin, bin_count - 1)] * spectrum_window / transform_size;
  }
  const auto correlation =
      spectrometer_.correlate(spectrometer_(std::vector<float>(pitch_window, 1)));
  window_correlation_.assign(correlation.begin(), correlation.end());
}

void PitchTracker::listen(SoundCursor& cursor, std::int64_t ms) {
  const std::span<float> power = spectrometer_(cursor, ms);
  for (std::size_t i = 0; i < power.size(); ++i)
    power[i] = std::max(power[i] - background_[i], 0.0F);
  const std::span<const float> correlation = spectrometer_.correlate(power);
  std::array<float, longest_lag + 1> r{};
  for (std::size_t lag = 0; lag < r.size() && correlation[0] > 0; ++lag)
    r[lag] =
        correlation[lag] / correlation[0] * (window_correlation_[0] / window_correlation_[lag]);

  std::vector<Pitch> peaks;
  for (std::size_t lag = shortest_lag; lag < longest_lag; ++lag) {
    if (r[lag] <= faintest_candidate || r[lag] <= r[lag - 1] || r[lag] < r[lag + 1]) continue;
    const Pitch pitch = correlation_peak(analysis_rate, lag, r[lag - 1], r[lag], r[lag + 1]);
    if (is_song_pitch(pitch.hz)) peaks.push_back(pitch);
  }
  std::vector<Candidate>& found = candidates_.emplace_back(peaks.size());
  std::ranges::transform(peaks, found.begin(), [&](Pitch pitch) { return rated(pitch, peaks); });
  std::ranges::sort(found, std::greater{}, &Candidate::score);
  found.resize(std::min(found.size(), most_candidates));
  found.push_back(rated({static_cast<float>(lowest_pitch_hz), 0, false}, {}));
  found.back().score = unvoiced_score;
}

/// The voiced frames are settled first. The rest then get the likeliest way between them.
std::vector<Pitch> PitchTracker::decide(RoughPitch rough) {
  std::vector<std::vector<Candidate>> frames = std::exchange(candidates_, {});
  if (frames.empty()) return {};
  const std::vector<Candidate> voicing = best_path(frames);
  for (std::size_t t = 0; t < frames.size(); ++t) {
    if (voicing[t].pitch.voiced) frames[t] = {voicing[t]};
    for (Candidate& candidate : frames[t]) {
      candidate.pitch.voiced = true;
      candidate.score =
          candidate.pitch.periodicity +
          (rough == RoughPitch::low ? bonus_of_a_rough_octave_down * candidate.octaves_down : 0);
    }
  }
  std::vector<Pitch> pitches;
  for (const Candidate& chosen : best_path(frames))
    pitches.push_back(
        {chosen.pitch.hz, chosen.pitch.periodicity, voicing[pitches.size()].pitch.voiced});
  return pitches;
}

}  // namespace syrinx
