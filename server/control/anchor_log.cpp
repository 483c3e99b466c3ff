#include "server/control/anchor_log.hpp"

#include <algorithm>
#include <utility>

namespace syrinx {
namespace {

/// A killed daemon leaves at most so long without an anchor after it.
constexpr double longest_between_anchors_s = 5;

void log_anchor(std::optional<AnchorPoint> anchor, RunRecorder& run) {
  if (anchor) run.log(event::Anchor{}, static_cast<Frame>(anchor->frame), anchor->position);
}

}  // namespace

void AnchorLog::follow(const PositionMap& positions, RunRecorder& run) {
  const PositionMap::Stretch* next = positions.from(followed_);
  for (; next != nullptr && next->end <= run.now(); next = positions.from(followed_))
    add(*next, next->end, run);
  if (next == nullptr && anchors_) log_anchor(anchors_->finish(), run);
}

void AnchorLog::finish(const PositionMap& positions, RunRecorder& run) {
  follow(positions, run);
  if (const PositionMap::Stretch* last = positions.from(followed_);
      last != nullptr && last->first < run.now())
    add(*last, run.now(), run);
  end_take(run);
}

/// A take's own line is its first anchor.
void AnchorLog::add(const PositionMap::Stretch& stretch, Frame end, RunRecorder& run) {
  const auto corner = [&](Frame frame) {
    return AnchorPoint{static_cast<double>(frame), stretch.mapping.position_at(frame)};
  };
  const Frame first = std::max(stretch.first, std::exchange(followed_, end));
  if (std::exchange(take_, stretch.take) != stretch.take) end_take(run);
  if (!anchors_) anchors_.emplace(corner(first), longest_between_anchors_s * run.rate());
  log_anchor(anchors_->add(corner(first)), run);
  log_anchor(anchors_->add(corner(end - 1)), run);
}

void AnchorLog::end_take(RunRecorder& run) {
  if (anchors_) log_anchor(anchors_->finish(), run);
  anchors_.reset();
}

}  // namespace syrinx
