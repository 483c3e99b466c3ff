#include "analysis/syllables/labelling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/measure/recording.hpp"
#include "analysis/syllables/clustering.hpp"
#include "analysis/syllables/segmentation.hpp"
#include "protocol/bad_input.hpp"
#include "server/dsp/decibels.hpp"
#include "server/experiment/band_analyser.hpp"

namespace syrinx {
namespace {

constexpr std::size_t shape_columns = 12;
constexpr float shape_range = 1e-4F;
/// Two syllables whose lengths differ by a factor of e are as unlike as two whose sonograms differ
/// by this many dB throughout.
constexpr float weight_of_length = 6;
/// Between the mean sonograms of two kinds, as an RMS.
constexpr float least_difference_db = 1.8F;
/// A smaller group is no kind.
constexpr std::size_t fewest_of_a_kind = 4;

/// Its sonogram at a fixed size and level, and then its length.
std::vector<float> shape_of(SoundCursor& cursor, Span syllable, BandAnalyser& analyser) {
  const std::int64_t length = (syllable.last_ms - syllable.first_ms) * samples_per_ms;
  const std::int64_t per_column =
      std::clamp<std::int64_t>(length / shape_columns / (2 * samples_per_ms), 1, 40);
  std::vector<SongBands> spectra(shape_columns * per_column);
  float peak = 0;
  for (std::int64_t i = 0; i < std::ssize(spectra); ++i) {
    const std::int64_t centre =
        syllable.first_ms * samples_per_ms + length * (2 * i + 1) / (2 * std::ssize(spectra));
    spectra[i] = analyser(
        cursor.at(centre - static_cast<std::int64_t>(analyser.window() / 2), analyser.window()));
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
  return shape;
}

std::string name_of_rank(std::size_t rank) {
  const std::string letter(1, static_cast<char>('a' + rank % 26));
  return rank < 26 ? letter : letter + std::to_string(rank / 26 + 1);
}

std::vector<std::string> names_of(const std::vector<std::size_t>& groups) {
  std::vector<std::pair<std::ptrdiff_t, std::size_t>> by_size;
  for (std::size_t group = 0; group <= std::ranges::max(groups); ++group)
    by_size.emplace_back(-std::ranges::count(groups, group), group);
  std::ranges::sort(by_size);
  std::vector<std::string> names(by_size.size());
  for (std::size_t rank = 0; rank < by_size.size(); ++rank) {
    const auto [less_size, group] = by_size[rank];
    names[group] = std::cmp_less(-less_size, fewest_of_a_kind) ? no_label : name_of_rank(rank);
  }
  return names;
}

}  // namespace

Labelling label_songs(std::span<const Path> songs, const Excerpt& excerpt,
                      const std::function<void(double)>& progress) {
  Labelling result;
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
  for (std::size_t i = 0; i < levels.size(); ++i) {
    Recording song(result.songs[i].path, excerpt);
    SoundCursor cursor(song);
    for (const Span syllable : syllables_over(levels[i], threshold_db)) {
      shapes.push_back(shape_of(cursor, syllable, analyser));
      const auto seconds = [&](std::int64_t ms) {
        return excerpt.from_s + static_cast<double>(ms) / 1000;
      };
      result.songs[i].labels.push_back({seconds(syllable.first_ms), seconds(syllable.last_ms), ""});
    }
    advance();
  }
  if (shapes.empty()) return result;

  const std::vector<std::size_t> groups = cluster(shapes, least_difference_db);
  const std::vector<std::string> names = names_of(groups);
  auto group = groups.begin();
  for (LabelledFile& song : result.songs) {
    for (Label& label : song.labels) label.name = names[*group++];
  }
  return result;
}

}  // namespace syrinx
