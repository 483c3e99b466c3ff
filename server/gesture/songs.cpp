#include "server/gesture/songs.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

using std::numbers::pi;

constexpr float frames_per_second = 1000;  // So a duration in ms is a count of frames.

/// One note: its pitch passes through three values, at its start, middle and end.
struct Note {
  int ms;
  std::array<double, 3> hz;
  double gain;
  int gap_ms;              ///< The silence after it; 0 joins it to the next in one syllable.
  double vibrato = 0;      ///< Depth, as a share of the pitch.
  double second_side = 0;  ///< The other source's pitch as a multiple of this one's, or 0.
};

void append(const Note& note, std::vector<float>& samples) {
  constexpr double vibrato_hz = 90;
  constexpr double attack_ms = 5;
  constexpr double release_ms = 10;
  const auto [start, middle, end] = note.hz;
  for (int ms = 0; ms < note.ms; ++ms) {
    const double u = ms / (note.ms - 1.0);
    const double contour =
        start * (1 - u) * (1 - 2 * u) + 4 * middle * u * (1 - u) + end * u * (2 * u - 1);
    const double hz = contour * (1 + note.vibrato * std::sin(2 * pi * vibrato_hz * ms / 1000));
    const double edge = std::min({1.0, (ms + 1) / attack_ms, (note.ms - ms) / release_ms});
    const double gain = note.gain * std::sin(pi / 2 * edge) * (0.75 + 0.25 * std::sin(pi * u));
    for (const double value : {hz, gain, hz * note.second_side, gain}) {
      samples.push_back(static_cast<float>(value));
    }
  }
  samples.resize(samples.size() + std::size_t{4} * note.gap_ms);
}

/// Three introductory notes, then two renditions of a motif with the species' usual kinds of
/// syllable: a downsweep, a whistle joined to a two-voiced note, a harmonic stack, and a call.
Signal zebra_finch() {
  constexpr Note introductory{48, {760, 640, 520}, 1.6, 75};
  constexpr std::array motif{
      Note{70, {1500, 820, 600}, 2.2, 32},
      Note{42, {4900, 5500, 5200}, 1.5, 0},
      Note{64, {1150, 980, 760}, 1.5, 36, 0.06, 1.37},
      Note{115, {655, 668, 660}, 2.4, 30},
      Note{36, {2600, 3500, 3300}, 0.8, 0, 0.03},
      Note{135, {1080, 800, 690}, 2.4, 70, 0.012},
  };
  Signal song{Layout::parse("pitch:gain:pitch2:gain2"), frames_per_second, {}};
  append({0, {}, 0, 50}, song.samples);
  for (int i = 0; i < 3; ++i) append(introductory, song.samples);
  for (int i = 0; i < 2; ++i) {
    for (const Note& note : motif) append(note, song.samples);
  }
  return song;
}

struct Song {
  std::string_view name;
  Signal (*compose)();
};

constexpr std::array songs{Song{"zebra-finch", zebra_finch}};

}  // namespace

std::vector<std::string_view> song_names() {
  std::vector<std::string_view> names(songs.size());
  std::ranges::transform(songs, names.begin(), &Song::name);
  return names;
}

Signal built_in_song(std::string_view name) {
  const auto* song = std::ranges::find(songs, name, &Song::name);
  if (song == songs.end()) {
    throw BadInput("unknown song '{}'; {}", printable(name), suggestion(name, song_names()));
  }
  return song->compose();
}

}  // namespace syrinx
