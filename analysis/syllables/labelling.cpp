#include "analysis/syllables/labelling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <map>
#include "analysis/measure/recording.hpp"
#include "analysis/syllables/clustering.hpp"
#include "analysis/syllables/segmentation.hpp"
#include "protocol/bad_input.hpp"
#include "server/dsp/decibels.hpp"
#include "server/experiment/band_analyser.hpp"
#include "server/experiment/window_pitch.hpp"

namespace syrinx {
namespace {

constexpr std::size_t shape_columns = 12;
constexpr float shape_range = 1e-4F;
/// Two syllables whose lengths differ by a factor of e are as unlike as two whose sonograms differ
/// by this many dB throughout.
constexpr float weight_of_length = 6;
/// Renditions of one kind differ from their mean sonogram by at least this, as an RMS.
constexpr float least_scatter_db = 2.5F;
constexpr double longest_pause_in_song_s = 0.25;
constexpr float clear_periodicity = 0.8F;

struct FoundSound {
  std::vector<float> shape;
  bool has_pitch;
};

/// Its shape is its sonogram at a fixed size and level, and then its length.
FoundSound measure_sound(SoundCursor& cursor, Span syllable, BandAnalyser& analyser) {
  const std::int64_t length = (syllable.last_ms - syllable.first_ms) * samples_per_ms;
  const std::int64_t per_column =
      std::clamp<std::int64_t>(length / shape_columns / (2 * samples_per_ms), 1, 40);
  std::vector<SongBands> spectra(shape_columns * per_column);
  float peak = 0;
  bool has_pitch = false;
  for (std::int64_t i = 0; i < std::ssize(spectra); ++i) {
    const std::int64_t centre =
        syllable.first_ms * samples_per_ms + length * (2 * i + 1) / (2 * std::ssize(spectra));
    const std::span window =
        cursor.at(centre - static_cast<std::int64_t>(analyser.window() / 2), analyser.window());
    spectra[i] = analyser(window);
    if (!has_pitch && i % (3 * per_column) == per_column)
      has_pitch = window_pitch(window, analysis_rate).periodicity > clear_periodicity;
    peak = std::max(peak, std::ranges::max(spectra[i]));
  }
  std::vector<float> shape(shape_columns * song_band_count);
  const float weight =
      1 / (static_cast<float>(per_column) * std::sqrt(static_cast<float>(shape.size())));
  for (std::size_t i = 0; i < spectra.size(); ++i) {
    for (std::size_t band = 0; band < song_band_count; ++band)
      shape[i / per_column * song_band_count + band] +=
          weight * power_db(spectra[i][band] / (peak + 1e-30F) + shape_range);
  }
  const float mean = std::reduce(shape.begin(), shape.end()) / static_cast<float>(shape.size());
  for (float& level : shape) level -= mean;
  shape.push_back(weight_of_length * std::log(static_cast<float>(length)));
  return {std::move(shape), has_pitch};
}

std::string name_of_rank(std::size_t rank) {
  const std::string letter(1, static_cast<char>('a' + rank % 26));
  return rank < 26 ? letter : letter + std::to_string(rank / 26 + 1);
}

/// A group is the cage's if most of it has no pitch, and is no part of a song: of a run of sounds
/// with one of another group that has a pitch.
void drop_cage_noises(std::span<const LabelledFile> songs, const std::vector<bool>& pitched,
                      std::vector<std::size_t>& groups) {
  std::map<std::size_t, std::int64_t> pitch_votes;
  for (std::size_t i = 0; i < groups.size(); ++i) pitch_votes[groups[i]] += pitched[i] ? 1 : -1;
  const auto is_voiced = [&](std::size_t group) {
    return group != no_group && pitch_votes[group] >= 0;
  };
  if (std::ranges::none_of(groups, is_voiced)) return;

  std::map<std::size_t, std::int64_t> song_votes;
  std::span<const std::size_t> left = groups;
  for (const LabelledFile& song : songs) {
    for (std::size_t first = 0, last = 1; last <= song.labels.size(); ++last) {
      if (last < song.labels.size() &&
          song.labels[last].onset_s - song.labels[last - 1].offset_s < longest_pause_in_song_s)
        continue;
      const std::span run = left.subspan(first, last - first);
      const int vote = std::ranges::any_of(run, is_voiced) ? 2 : -1;
      for (const std::size_t group : run) song_votes[group] += vote;
      first = last;
    }
    left = left.subspan(song.labels.size());
  }
  std::ranges::replace_if(
      groups, [&](std::size_t group) { return !is_voiced(group) && song_votes[group] < 0; },
      no_group);
}

float distance_between(std::span<const float> one, std::span<const float> other) {
  float sum = 0;
  for (std::size_t i = 0; i < one.size(); ++i) sum += (one[i] - other[i]) * (one[i] - other[i]);
  return std::sqrt(sum);
}

KnownKind kind_of(std::span<const std::vector<float>> shapes,
                  const std::vector<std::size_t>& members) {
  const auto count = static_cast<float>(members.size());
  KnownKind kind{"", std::vector<float>(shapes.front().size()), 0};
  for (const std::size_t member : members) {
    for (std::size_t i = 0; i < kind.shape.size(); ++i) kind.shape[i] += shapes[member][i] / count;
  }
  for (const std::size_t member : members)
    kind.radius += distance_between(shapes[member], kind.shape) / count;
  kind.radius = std::max(kind.radius, least_scatter_db);
  return kind;
}

/// The nearest, if that is near enough; or empty.
std::string known_name_of(std::span<const float> shape, std::span<const KnownKind> kinds) {
  constexpr float reach = 1.6F;
  const auto distance = [&](const KnownKind& kind) {
    return kind.shape.size() == shape.size() ? distance_between(shape, kind.shape) : HUGE_VALF;
  };
  const auto nearest = std::ranges::min_element(kinds, {}, distance);
  return nearest != kinds.end() && distance(*nearest) < reach * nearest->radius ? nearest->name
                                                                                : "";
}

/// A sound that is like a known kind takes its name. Any other goes with most of its group, and a
/// group that is mostly new is added to the kinds.
std::vector<std::string> names_of(std::span<const std::vector<float>> shapes,
                                  const std::vector<std::size_t>& groups,
                                  std::vector<KnownKind>& kinds) {
  std::vector<std::string> names;
  std::map<std::size_t, std::vector<std::size_t>> members;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    names.push_back(known_name_of(shapes[i], kinds));
    members[groups[i]].push_back(i);
  }
  std::map<std::pair<std::ptrdiff_t, std::size_t>, std::size_t> largest_first;
  for (const auto& [group, own] : members) largest_first[{-std::ssize(own), own.front()}] = group;
  for (const auto& [rank, group] : largest_first) {
    std::map<std::string, std::size_t> votes;
    for (const std::size_t member : members[group]) ++votes[names[member]];
    std::string name =
        std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
    if (group == no_group) name = no_label;
    if (name.empty()) {
      name = name_of_rank(kinds.size());
      kinds.emplace_back(kind_of(shapes, members[group])).name = name;
    }
    for (const std::size_t member : members[group]) {
      if (names[member].empty() || (group != no_group && votes[""] > members[group].size() / 2))
        names[member] = name;
    }
  }
  return names;
}

}  // namespace

Labelling label_songs(std::span<const Path> songs, const Excerpt& excerpt,
                      std::vector<KnownKind> known, const std::function<void(double)>& progress) {
  Labelling result;
  result.kinds = std::move(known);
  std::vector<std::vector<float>> levels;
  double done = 0;
  const auto advance = [&] {
    if (progress) progress(done += 0.45 / static_cast<double>(songs.size()));
  };
  for (const Path& path : songs) {
    try {
      Recording song(path, excerpt);
      levels.push_back(levels_over_background(song));
      result.songs.push_back({path, {}});
      std::ranges::copy(song.flaws(), std::back_inserter(result.warnings));
    } catch (const BadInput& error) {
      if (result.songs.empty() && &path == &songs.back()) throw;
      result.warnings.push_back(fmt::format("{}; it was passed over", error.what()));
    }
    advance();
  }

  const float threshold_db = steadiest_threshold_db(levels);
  result.threshold_db = threshold_db;
  BandAnalyser analyser(analysis_rate);
  std::vector<std::vector<float>> shapes;
  std::vector<bool> pitched;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    Recording song(result.songs[i].path, excerpt);
    SoundCursor cursor(song);
    for (const Span syllable : syllables_in(levels[i], threshold_db)) {
      FoundSound sound = measure_sound(cursor, syllable, analyser);
      shapes.push_back(std::move(sound.shape));
      pitched.push_back(sound.has_pitch);
      const auto seconds = [&](std::int64_t ms) {
        return excerpt.from_s + static_cast<double>(ms) / 1000;
      };
      result.songs[i].labels.push_back({seconds(syllable.first_ms), seconds(syllable.last_ms), ""});
    }
    advance();
  }
  if (shapes.empty()) return result;

  std::vector<std::size_t> groups = cluster(shapes, least_scatter_db);
  drop_cage_noises(result.songs, pitched, groups);
  const std::vector<std::string> names = names_of(shapes, groups, result.kinds);
  auto name = names.begin();
  for (LabelledFile& song : result.songs) {
    for (Label& label : song.labels) label.name = *name++;
  }
  return result;
}

}  // namespace syrinx
