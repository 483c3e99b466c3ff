#include "server/record/position_anchors.hpp"

#include <algorithm>

namespace syrinx {

std::optional<AnchorPoint> PositionAnchors::add(AnchorPoint corner) {
  if (corner.frame <= last_.value_or(anchor_).frame) return std::nullopt;
  const auto slope_to = [&](double off) {
    return (corner.position + off - anchor_.position) / (corner.frame - anchor_.frame);
  };
  const bool fits = slope_to(-tolerance) <= most_slope_ && slope_to(tolerance) >= least_slope_ &&
                    corner.frame - anchor_.frame <= longest_frames_;
  const std::optional<AnchorPoint> due = fits ? std::nullopt : finish();
  least_slope_ = last_ ? std::max(least_slope_, slope_to(-tolerance)) : slope_to(-tolerance);
  most_slope_ = last_ ? std::min(most_slope_, slope_to(tolerance)) : slope_to(tolerance);
  last_ = corner;
  return due;
}

std::optional<AnchorPoint> PositionAnchors::finish() {
  if (!last_) return std::nullopt;
  const double frames = last_->frame - anchor_.frame;
  const double slope =
      std::clamp((last_->position - anchor_.position) / frames, least_slope_, most_slope_);
  anchor_ = {last_->frame, anchor_.position + slope * frames};
  last_.reset();
  return anchor_;
}

}  // namespace syrinx
