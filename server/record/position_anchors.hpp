// Picks few points of a stream's way from the sender's positions to the card's frames, such that
// straight lines between them stay close to all of it.
#pragma once

#include <optional>

namespace syrinx {

struct AnchorPoint {
  double frame, position;
};

class PositionAnchors {
 public:
  /// In the sender's samples. With a reader's rounding, it stays under one.
  static constexpr double tolerance = 0.45;

  /// `first` is an anchor already. No two are more than `longest_frames` apart.
  PositionAnchors(AnchorPoint first, double longest_frames)
      : anchor_(first), longest_frames_(longest_frames) {}

  /// The way's next corner, at a later frame than the last. Returns an anchor that is due.
  std::optional<AnchorPoint> add(AnchorPoint corner);
  /// The anchor at the last corner, if it has none yet.
  std::optional<AnchorPoint> finish();

 private:
  AnchorPoint anchor_;
  double longest_frames_;
  std::optional<AnchorPoint> last_;
  /// Any line from the anchor with a slope between these passes close to each corner since.
  double least_slope_ = 0, most_slope_ = 0;
};

}  // namespace syrinx
