// A song as it is played: cut into pauses and syllables, at any tempo, and on its way to another.
#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "server/dsp/gesture.hpp"
#include "server/dsp/model.hpp"
#include "server/dsp/tract_shape.hpp"
#include "server/dsp/voicing.hpp"

namespace syrinx {

/// The whole organ at one instant.
struct Posture {
  Gesture gesture = rest;
  TractShape shape{};
};

/// The settings `song_tempo` and so on.
struct SongControls {
  bool operator==(const SongControls&) const = default;

  double tempo = 1;
  bool loops = false;
  std::size_t syllable = 0;  ///< Counting from 1; or 0, for all.
  double at = 0, morph = 0, noise = 1;
};

struct Score {
  struct Stretch {
    std::size_t first = 0, count = 0;
  };

  struct Part {
    std::vector<Posture> postures;  ///< One a millisecond.
    Voicing voicing;
  };

  /// `other` is the song that it morphs into, or has no postures.
  Score(Part own, Part other);

  [[nodiscard]] std::size_t syllables() const { return pieces.size() / 2; }
  /// Throws BadInput if it has no syllable of that number.
  void check_syllable(std::size_t number) const;

  Model model;
  bool shapes_tract = false;
  std::array<std::vector<Posture>, 2> songs;
  /// Pauses and syllables in turn, from a pause to a pause, as each song has them. The song with
  /// fewer syllables has empty stretches ahead of its last pause.
  std::vector<std::array<Stretch, 2>> pieces;
};

/// A place in a score, which must outlive it. Real-time safe.
class ScoreCursor {
 public:
  explicit ScoreCursor(const Score& score) : score_(&score) {}

  /// The next millisecond; or nothing, at the end.
  std::optional<Posture> next(SongControls controls);
  [[nodiscard]] const Score& score() const { return *score_; }

 private:
  /// The first piece that is to be sung, and the one after the last.
  [[nodiscard]] std::pair<std::size_t, std::size_t> chosen(const SongControls& controls) const;
  [[nodiscard]] double length_of(std::size_t piece, double morph) const;
  void seek(const SongControls& controls);
  /// Moves on to the piece that holds its place. False if there is none.
  bool find_piece(const SongControls& controls);
  [[nodiscard]] Posture posture(double morph) const;

  const Score* score_;
  double sought_ = -1;
  std::size_t syllable_ = 0, piece_ = 0;
  double into_ms_ = 0, length_ms_ = 0;  ///< Of that piece, at a tempo of 1.
};

}  // namespace syrinx
