#include "analysis/syllables/song_finder.hpp"

#include <algorithm>

#include "analysis/measure/sound_reader.hpp"
#include "analysis/measure/statistics.hpp"
#include "server/dsp/filters.hpp"
#include "server/dsp/sample_history.hpp"
#include "server/experiment/window_pitch.hpp"

namespace syrinx {
namespace {

constexpr float least_song_db = 10, song_range_db = 22;
constexpr std::int64_t longest_song_pause_ms = 130, song_margin_ms = 1000;
constexpr std::int64_t fewest_song_notes = 4, fewest_pitched_notes = 3, least_pitched_ms = 100;

std::vector<Span> joined(std::span<const Span> spans, std::int64_t longest_gap_ms) {
  std::vector<Span> wholes;
  for (const Span span : spans) {
    if (wholes.empty() || span.first_ms - wholes.back().last_ms > longest_gap_ms)
      wholes.push_back(span);
    wholes.back().last_ms = span.last_ms;
  }
  return wholes;
}

/// For how long it has a clear pitch, with much of its power over 1.5 kHz.
std::int64_t pitched_ms(std::span<const float> note) {
  constexpr std::int64_t window_ms = 10;
  constexpr float least_clarity = 0.55F;
  constexpr float least_high_share = 0.15F;
  constexpr std::size_t size = window_ms * samples_per_ms;
  Highpass rumble(pitch_rumble_hz, analysis_rate);
  Highpass low(1500, analysis_rate);
  std::vector<float> window(size);
  std::int64_t ms = 0;
  for (; note.size() >= size; note = note.subspan(size)) {
    double high_energy = 0;
    for (std::size_t i = 0; i < size; ++i) {
      window[i] = static_cast<float>(rumble(note[i]));
      high_energy += std::pow(low(note[i]), 2);
    }
    if (high_energy > least_high_share * dot(window, window) &&
        window_pitch(window, analysis_rate).periodicity > least_clarity)
      ms += window_ms;
  }
  return ms;
}

/// Speech has some high vowels, but most of its power is low.
bool is_high(std::span<const float> sound) {
  constexpr double least_high_share = 0.35;
  Highpass rumble(pitch_rumble_hz, analysis_rate);
  Highpass low(1500, analysis_rate);
  double whole = 0;
  double high = 0;
  for (const float sample : sound) {
    whole += std::pow(rumble(sample), 2);
    high += std::pow(low(sample), 2);
  }
  return high > least_high_share * whole;
}

bool is_song(std::span<const float> sound, std::span<const float> levels_db) {
  constexpr std::int64_t shortest_pitched_note_ms = 20;
  const auto loud_db =
      static_cast<float>(quantile(std::vector(levels_db.begin(), levels_db.end()), 0.9));
  const std::vector<Span> notes =
      syllables_in(levels_db, std::max(least_song_db, loud_db - song_range_db));
  if (std::ssize(notes) < fewest_song_notes ||
      !is_high(sound.first(std::min<std::size_t>(levels_db.size() * samples_per_ms, sound.size()))))
    return false;
  std::int64_t pitched_notes = 0;
  std::int64_t total_ms = 0;
  for (const Span note : notes) {
    const std::int64_t ms =
        pitched_ms(sound.first(std::min<std::size_t>(note.last_ms * samples_per_ms, sound.size()))
                       .subspan(note.first_ms * samples_per_ms));
    if (ms < shortest_pitched_note_ms) continue;
    total_ms += ms;
    if (++pitched_notes >= fewest_pitched_notes && total_ms >= least_pitched_ms) return true;
  }
  return false;
}

}  // namespace

std::vector<Span> songs_in(std::span<const float> sound) {
  MemorySound reader(sound);
  const std::vector<float> levels = levels_over_background(reader);
  std::vector<Span> songs;
  for (const auto [first_ms, last_ms] :
       joined(syllables_in(levels, least_song_db), longest_song_pause_ms)) {
    if (is_song(sound.subspan(first_ms * samples_per_ms),
                std::span(levels).first(last_ms).subspan(first_ms)))
      songs.push_back({std::max<std::int64_t>(first_ms - song_margin_ms, 0),
                       std::min(last_ms + song_margin_ms, std::ssize(sound) / samples_per_ms)});
  }
  return joined(songs, 0);
}

}  // namespace syrinx
