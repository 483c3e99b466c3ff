#include "analysis/syllables/edge_level.hpp"

#include <algorithm>

#include "server/dsp/decibels.hpp"
#include "server/experiment/microphone_level.hpp"
#include "server/experiment/syllable_segmenter.hpp"

namespace syrinx {
namespace {

constexpr int lowest_edge_db = -40, edge_step_db = 2;
constexpr std::size_t edge_count = 15;
constexpr Frame edge_step_frames = 8;

double edge_share_at(std::size_t step) {
  return from_decibels(lowest_edge_db + edge_step_db * static_cast<double>(step));
}

/// 1 for a syllable with a label's very edges, and a half if its length is 4 ms out.
double agreement(const Labels& labels, double onset_s, double offset_s) {
  constexpr double leeway_s = 0.008;
  const auto label = std::ranges::lower_bound(labels, onset_s - leeway_s, {}, &Label::onset_s);
  if (label == labels.end() || label->onset_s > onset_s + leeway_s) return 0;
  return 1 / (1 + std::pow((offset_s - onset_s - label->offset_s + label->onset_s) / 0.004, 2));
}

}  // namespace

double best_edge_share(std::span<const LabelledSong> songs, const DetectorModel& model) {
  std::array<double, edge_count> scores{};
  std::array<double, edge_count> edges{};
  for (std::size_t i = 0; i < edge_count; ++i)
    edges[i] = edge_share_at(i) * std::sqrt(model.usual_power);
  for (const LabelledSong& song : songs) {
    MicrophoneLevel level(training_rate);
    std::vector timers(edge_count, SyllableSegmenter({.level_db = -INFINITY}, training_rate));
    for (Frame now = edge_step_frames; now <= std::ssize(song.samples); now += edge_step_frames) {
      level.hear(std::span(song.samples).first(now).last(edge_step_frames));
      for (std::size_t i = 0; i < edge_count; ++i) {
        const bool was_in_syllable = timers[i].state().in_syllable;
        const SyllableSegmenter::State& state = timers[i].update(level.rms_over(edges[i]), now);
        if (was_in_syllable && !state.in_syllable)
          scores[i] +=
              agreement(song.labels, static_cast<double>(state.began) / training_rate,
                        static_cast<double>(state.silent_since - level.lag()) / training_rate);
      }
    }
  }
  return edge_share_at(std::ranges::max_element(scores) - scores.begin());
}

}  // namespace syrinx
