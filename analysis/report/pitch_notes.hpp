// The notes that a sample of pitches gathers round, and how far another sample has moved from them.
// All pitches are in cents above 1 Hz.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace syrinx {

class PitchNotes {
 public:
  struct Note {
    double cents;
    double reach;  ///< A pitch further from it than this is none of its renditions.
    std::size_t count;
  };

  /// It has no notes if the pitches are scattered.
  explicit PitchNotes(std::span<const float> cents);

  /// The most sung first.
  [[nodiscard]] const std::vector<Note>& notes() const { return notes_; }
  /// How many of its own pitches belong to them.
  [[nodiscard]] std::size_t held() const;

  /// The shift of all the notes that best fits these pitches, near to one that is expected.
  [[nodiscard]] double shift_of(std::span<const float> cents, double expected) const;
  /// From its note, which lies at that shift; or empty if it belongs to none.
  [[nodiscard]] std::optional<double> departure(double cents, double shift) const;

 private:
  void find_narrow_notes(std::span<const float> cents);

  std::vector<float> density_;
  std::vector<Note> notes_;
};

}  // namespace syrinx
