#include "server/control/position_map.hpp"

#include <algorithm>

namespace syrinx {
namespace {

/// Even if each is a block of a millisecond, they outlast the longest delay and a syllable.
constexpr std::size_t most_stretches = 4096;

}  // namespace

void PositionMap::add(std::uint64_t take, const FrameMapping& mapping, Position from, Position to) {
  const Stretch next{take, mapping, mapping.start_of(from), mapping.start_of(to)};
  while (!stretches_.empty() && stretches_.back().first >= next.first) stretches_.pop_back();
  if (!stretches_.empty()) stretches_.back().end = std::min(stretches_.back().end, next.first);
  if (next.end > next.first) stretches_.push_back(next);
  if (stretches_.size() > most_stretches) stretches_.pop_front();
}

const PositionMap::Stretch* PositionMap::from(Frame frame) const {
  const auto found = std::ranges::upper_bound(stretches_, frame, {}, &Stretch::end);
  return found != stretches_.end() ? &*found : nullptr;
}

std::optional<double> PositionMap::position_at(Frame frame) const {
  const Stretch* stretch = from(frame);
  if (stretch == nullptr || frame < stretch->first) return std::nullopt;
  return stretch->mapping.position_at(frame);
}

std::optional<FrameMapping> PositionMap::mapping_of(Position position) const {
  for (auto each = stretches_.rbegin();
       each != stretches_.rend() && each->take == stretches_.back().take; ++each) {
    if (each->mapping.origin <= position) return each->mapping;
  }
  return std::nullopt;
}

}  // namespace syrinx
