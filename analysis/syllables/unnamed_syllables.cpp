#include "analysis/syllables/unnamed_syllables.hpp"

#include <algorithm>

#include "analysis/measure/sound_reader.hpp"
#include "analysis/measure/statistics.hpp"
#include "analysis/syllables/kind_examples.hpp"
#include "analysis/syllables/segmentation.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {
namespace {

struct Unnamed {
  LabelledSong* song;
  Label label;
  bool is_unknown = false;
};

/// Those that are marked as of no kind, and those that are not marked at all.
std::vector<Unnamed> unnamed_in(std::span<LabelledSong> songs) {
  std::vector<std::vector<float>> levels;
  for (const LabelledSong& song : songs) {
    const std::vector<float> sound = resampled(song.samples, training_rate, analysis_rate);
    MemorySound reader(sound);
    levels.push_back(levels_over_background(reader));
  }
  const float threshold_db = steadiest_threshold_db(levels);
  std::vector<Unnamed> all;
  for (std::size_t i = 0; i < songs.size(); ++i) {
    const Labels& labels = songs[i].labels;
    for (const Label& label : labels) {
      if (label.name == no_label) all.push_back({&songs[i], label});
    }
    for (const auto [first_ms, last_ms] : syllables_in(levels[i], threshold_db)) {
      const Label sound{static_cast<double>(first_ms) / 1000, static_cast<double>(last_ms) / 1000,
                        ""};
      const auto next = std::ranges::lower_bound(labels, sound.offset_s, {}, &Label::onset_s);
      if (next == labels.begin() || std::prev(next)->offset_s < sound.onset_s)
        all.push_back({&songs[i], sound});
    }
  }
  return all;
}

void mark_those_like(const DetectorModel::Kind& kind, std::span<const LabelledSong> songs,
                     std::span<Unnamed> unnamed) {
  constexpr double telling_share = 0.25;
  constexpr double same_length = 0.25;
  constexpr float closely = 0.7F;
  constexpr float least_power_share = 0.1F;
  std::vector<double> lengths_s;
  for (const Sung& sung : renditions_of(kind.label, songs, SIZE_MAX))
    lengths_s.push_back(sung.label->offset_s - sung.label->onset_s);
  const double length_s = quantile(lengths_s, 0.5);
  std::vector<Unnamed*> alike;
  double twins = 0;
  for (Unnamed& each : unnamed) {
    const double stretch = std::abs((each.label.offset_s - each.label.onset_s) / length_s - 1);
    if (stretch > 2 * same_length) continue;
    const Opening opening = opening_of({each.song, &each.label}, kind.moment_ms, 0, 0);
    const float unlikeness = opening.unlikeness(kind.examples);
    if (unlikeness > 2 * kind.tolerance || opening.power() < least_power_share * kind.power)
      continue;
    alike.push_back(&each);
    twins += stretch < same_length && unlikeness < closely * kind.tolerance ? 1 : 0;
  }
  if (twins <= telling_share * static_cast<double>(lengths_s.size())) return;
  for (Unnamed* each : alike) each->is_unknown = true;
}

}  // namespace

std::size_t mark_unnamed_syllables(std::span<LabelledSong> songs, DetectorModel model) {
  Draws draws(1);
  choose_examples(songs, model, draws);
  std::vector<Unnamed> unnamed = unnamed_in(songs);
  for (const DetectorModel::Kind& kind : model.kinds) mark_those_like(kind, songs, unnamed);
  std::erase_if(unnamed, [](const Unnamed& each) { return !each.is_unknown; });
  for (const Unnamed& each : unnamed) {
    Labels& labels = each.song->labels;
    auto place = std::ranges::lower_bound(labels, each.label.onset_s, {}, &Label::onset_s);
    if (place == labels.end() || *place != each.label) place = labels.insert(place, each.label);
    place->name = std::string(unknown_label);
  }
  return unnamed.size();
}

}  // namespace syrinx
