// Sorts points into groups with empty space between them, however many there are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace syrinx {

inline constexpr std::size_t no_group = SIZE_MAX;

/// Each point's group, counting from 0; or `no_group` if it lies far from all, or among too few.
/// The points have one length. A group is taken to have at least `least_radius`.
std::vector<std::size_t> cluster(std::span<const std::vector<float>> points, float least_radius);

}  // namespace syrinx
