#include "analysis/syllables/kind_examples.hpp"

#include <algorithm>

#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_tried = 200;
/// The tolerance is a multiple of what nearly all renditions need, which leaves room for another
/// day and another perch.
constexpr double nearly_all_renditions = 0.95, tolerance_margin = 1.45;
/// A short opening varies more, with where the onset is taken to be.
constexpr double settled_moment_ms = 28, margin_per_ms_earlier = 0.02;
constexpr double least_tolerance = 0.09, most_tolerance = 0.36;

/// Each rendition is tried as a detector might catch it, against the examples other than itself.
float tolerance_for(const DetectorModel::Kind& kind, std::span<const Sung> chosen,
                    std::span<const Sung> all, Draws& draws) {
  std::vector<float> needed;
  for (const Sung& sung : all) {
    std::vector<Sketch> others;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (chosen[i].label != sung.label) others.push_back(kind.examples[i]);
    }
    const double late_ms = draws.between(-1, 1);
    needed.push_back(
        opening_of(sung, kind.moment_ms, late_ms, draws.between(-50, 50)).unlikeness(others));
  }
  const double widening =
      1 + margin_per_ms_earlier * std::max(settled_moment_ms - kind.moment_ms, 0.0);
  return static_cast<float>(widening *
                            std::clamp(tolerance_margin * quantile(needed, nearly_all_renditions),
                                       least_tolerance, most_tolerance));
}

}  // namespace

Opening opening_of(const Sung& sung, double moment_ms, double late_ms, double cents) {
  constexpr auto hop = static_cast<std::size_t>(detector_hop_ms * training_rate / 1000);
  BandAnalyser analyser(training_rate, std::exp2(cents / 1200));
  const double seconds = (detector_past_hops - 1) * detector_hop_ms / 1000 + BandAnalyser::window_s;
  const std::vector<float> sound = sound_of(sung, (moment_ms + late_ms) / 1000 - seconds, seconds);
  std::vector<SongBands> past(detector_past_hops);
  for (std::size_t i = 0; i < past.size(); ++i)
    past[i] = analyser(std::span(sound).subspan(i * hop, analyser.window()));
  return {past, moment_ms};
}

void choose_examples(std::span<const LabelledSong> songs, DetectorModel& model, Draws& draws) {
  for (DetectorModel::Kind& kind : model.kinds) {
    const std::vector<Sung> chosen = renditions_of(kind.label, songs, most_sketches);
    kind.examples.clear();
    if (chosen.empty()) continue;
    std::vector<float> powers;
    for (const Sung& sung : chosen) {
      const Opening opening = opening_of(sung, kind.moment_ms, 0, 0);
      kind.examples.push_back(opening.sketch());
      powers.push_back(opening.power());
    }
    kind.power = static_cast<float>(std::max(quantile(powers, 0.5), 1e-20));
    kind.tolerance =
        tolerance_for(kind, chosen, renditions_of(kind.label, songs, most_tried), draws);
  }
}

std::vector<Sung> renditions_of(std::string_view label, std::span<const LabelledSong> songs,
                                std::size_t most) {
  std::vector<Sung> all;
  for (const LabelledSong& song : songs) {
    for (const Label& each : song.labels) {
      if (each.name == label) all.push_back({&song, &each});
    }
  }
  if (all.size() <= most) return all;
  // At random within each part, since a stride could keep step with a motif.
  Draws draws(1);
  std::vector<Sung> some(most);
  for (std::size_t i = 0; i < most; ++i) {
    const std::size_t first = i * all.size() / most;
    some[i] = all[first + draws.below((i + 1) * all.size() / most - first)];
  }
  return some;
}

std::vector<float> sound_of(const Sung& sung, double from_s, double seconds) {
  const std::vector<float>& samples = sung.song->samples;
  std::vector<float> sound(std::llround(seconds * training_rate));
  std::int64_t at = std::llround((sung.label->onset_s + from_s) * training_rate);
  for (float& sample : sound) {
    if (at >= 0 && at < std::ssize(samples)) sample = samples[at];
    ++at;
  }
  return sound;
}

}  // namespace syrinx
