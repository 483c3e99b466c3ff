#include "analysis/syllables/segmentation.hpp"

#include <algorithm>

#include <cmath>
#include "analysis/measure/statistics.hpp"
#include "server/dsp/decibels.hpp"

namespace syrinx {
namespace {

constexpr double lowest_syllable_hz = 500;
/// For a synthesizer's sound, or a gated one, which has no background.
constexpr float deepest_background_db = 65;

constexpr std::int64_t shortest_burst_ms = 3, shortest_pause_ms = 5, shortest_sound_ms = 12;
/// A syllable peaks this far over the threshold.
constexpr float least_peak_db = 3;
/// A soft or short note counts if it stands clear of the background, and of other syllables.
constexpr float softest_note_db = 6, least_note_peak_db = 11;
constexpr std::int64_t shortest_note_ms = 7, least_note_pause_ms = 10;

std::int64_t length_of(Span span) { return span.last_ms - span.first_ms; }

std::vector<Span> syllables_over(std::span<const float> levels_db, float threshold_db,
                                 std::int64_t shortest_ms = shortest_sound_ms) {
  std::vector<Span> spans;
  for (std::int64_t first = 0, ms = 0; ms <= std::ssize(levels_db); ++ms) {
    if (ms < std::ssize(levels_db) && levels_db[ms] > threshold_db) continue;
    if (ms - first >= shortest_burst_ms) {
      if (spans.empty() || first - spans.back().last_ms >= shortest_pause_ms)
        spans.push_back({first, ms});
      spans.back().last_ms = ms;
    }
    first = ms + 1;
  }
  std::erase_if(spans, [&](Span span) {
    return length_of(span) < shortest_ms || peak_in(levels_db, span) < threshold_db + least_peak_db;
  });
  return spans;
}

/// A trill's pauses are too short for the cage to fall quiet in. So the threshold is raised, to the
/// lowest at which the sound parts into the most notes of one length and one pace. If it never
/// does, it is one syllable.
std::vector<Span> notes_of_trill(std::span<const float> levels_db, Span span, float threshold_db) {
  constexpr std::size_t fewest_notes = 4;
  constexpr double same_pace = 0.2;
  constexpr double least_even_share = 0.7;
  constexpr double shortest_period_ms = 14;
  constexpr float least_depth_db = 8;
  constexpr float step_db = 2;
  const std::span own = levels_db.subspan(span.first_ms, length_of(span));
  std::vector<Span> best{{0, length_of(span)}};
  std::size_t most_even = fewest_notes - 2;
  const float highest_db = peak_in(levels_db, span) - least_depth_db;
  for (int step = 1; threshold_db + step_db * static_cast<float>(step) < highest_db; ++step) {
    const std::vector<Span> notes =
        syllables_over(own, threshold_db + step_db * static_cast<float>(step), shortest_note_ms);
    std::size_t even = 0;
    for (std::size_t i = 2; i < notes.size(); ++i) {
      const auto period = static_cast<double>(notes[i].first_ms - notes[i - 1].first_ms);
      const auto before = static_cast<double>(notes[i - 1].first_ms - notes[i - 2].first_ms);
      const auto longer = static_cast<double>(length_of(notes[i - 1]) - length_of(notes[i - 2]));
      even += period >= shortest_period_ms &&
                      std::max(std::abs(period - before), std::abs(longer)) < same_pace * period
                  ? 1
                  : 0;
    }
    if (even <= most_even ||
        static_cast<double>(even + 2) < least_even_share * static_cast<double>(notes.size()))
      continue;
    most_even = even;
    best = notes;
  }
  for (Span& note : best) note = {span.first_ms + note.first_ms, span.first_ms + note.last_ms};
  return best;
}

std::size_t count_steady(std::span<const Span> lower, std::span<const Span> higher) {
  std::size_t steady = 0;
  for (const Span span : higher) {
    const auto around = std::ranges::upper_bound(lower, span.first_ms, {}, &Span::last_ms);
    steady += around != lower.end() && length_of(span) > 15 &&
                      5 * length_of(span) > 4 * length_of(*around)
                  ? 1
                  : 0;
  }
  return steady;
}

}  // namespace

std::vector<float> levels_over_background(SoundReader& reader) {
  SoundCursor cursor(reader);
  Highpass filter(lowest_syllable_hz, analysis_rate);
  std::vector<float> powers{0};
  for (std::int64_t ms = 0; !cursor.ends_before(ms * samples_per_ms); ++ms) {
    double sum = 0;
    for (const float sample : cursor.at(ms * samples_per_ms, samples_per_ms)) {
      const double heard = filter(sample + 1e-20);  // The offset keeps denormals out.
      sum += heard * heard;
    }
    powers.push_back(static_cast<float>(sum / samples_per_ms));
  }
  powers.push_back(0);
  std::vector<float> levels(powers.size() - 2);
  for (std::size_t ms = 0; ms < levels.size(); ++ms)
    levels[ms] = power_db((powers[ms] + 2 * powers[ms + 1] + powers[ms + 2]) / 4);
  if (levels.empty()) return levels;

  // Padding with zeros says nothing of the background beside it, if there is one.
  const float loudest = std::ranges::max(levels);
  std::vector<float> heard;
  std::ranges::copy_if(levels, std::back_inserter(heard),
                       [&](float level) { return level > loudest - 100; });
  const bool has_plateau =
      quantile(heard, 0.2) - quantile(heard, 0.05) < 3 && quantile(heard, 0.1) < loudest - 20;
  const auto background = static_cast<float>(std::max<double>(
      quantile(has_plateau ? heard : levels, 0.1), loudest - deepest_background_db));
  for (float& level : levels) level -= background;
  return levels;
}

float steadiest_threshold_db(std::span<const std::vector<float>> songs) {
  constexpr int lowest_db = 4;
  constexpr int highest_db = 36;
  constexpr int step_db = 3;
  std::array<std::size_t, highest_db> steady{};
  for (const std::vector<float>& song : songs) {
    for (int db = lowest_db; db < highest_db; ++db)
      steady[db] += count_steady(syllables_over(song, static_cast<float>(db)),
                                 syllables_over(song, static_cast<float>(db + step_db)));
  }
  return static_cast<float>(std::max_element(steady.begin() + lowest_db, steady.end()) -
                            steady.begin()) +
         step_db / 2.0F;
}

std::vector<Span> syllables_in(std::span<const float> levels_db, float threshold_db) {
  std::vector<Span> spans;
  for (const Span span : syllables_over(levels_db, threshold_db)) {
    const std::vector<Span> notes = notes_of_trill(levels_db, span, threshold_db);
    spans.insert(spans.end(), notes.begin(), notes.end());
  }
  const std::vector<Span> loud = spans;
  for (const Span soft :
       syllables_over(levels_db, std::min(threshold_db, softest_note_db), shortest_note_ms)) {
    const auto next =
        std::ranges::upper_bound(loud, soft.first_ms - least_note_pause_ms, {}, &Span::last_ms);
    const bool stands_alone =
        next == loud.end() || next->first_ms >= soft.last_ms + least_note_pause_ms;
    if (stands_alone && peak_in(levels_db, soft) > least_note_peak_db) spans.push_back(soft);
  }
  std::ranges::sort(spans, {}, &Span::first_ms);
  return spans;
}

}  // namespace syrinx
