// Sorts points into groups with empty space between them, however many there are.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace syrinx {

/// Each point's group, counting from 0. The points have one length. No two groups' means are
/// nearer than `least_distance`.
std::vector<std::size_t> cluster(std::span<const std::vector<float>> points, float least_distance);

}  // namespace syrinx
