// Ward's method makes too many groups, on purpose. Those are then joined until each lies far from
// the others for its own width. Neither depends on how many points there are.
#include "analysis/syllables/clustering.hpp"

#include <Eigen/Core>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "server/dsp/uniform_draw.hpp"

namespace syrinx {
namespace {

using Points = Eigen::MatrixXf;  // Each is a column.
using Groups = std::vector<std::size_t>;
using Eigen::Index;

constexpr Index components = 24;
/// Any more points join the group whose mean is nearest.
constexpr Index most_points = 3000, most_first_groups = 60;
/// In radii, which are RMS distances from a mean: between two groups' means, and from a group's
/// mean to the furthest of its own.
constexpr float least_separation = 1.55F, furthest_member = 2.2F;
/// A group needs this share of the points, or so many.
constexpr double least_share = 0.008, fewest_members = 4, enough_members = 40;

/// By subspace iteration. The columns span the principal components, which is all that distances
/// need.
Eigen::MatrixXf principal_axes(const Points& centred) {
  Eigen::MatrixXf axes(centred.rows(), std::min(components, centred.rows()));
  std::uint64_t draws = 0;
  for (float& value : axes.reshaped()) value = static_cast<float>(uniform_draw(1, draws++) - 0.5);
  for (int round = 0; round < 12; ++round) {
    const Eigen::MatrixXf scores = centred.transpose() * axes;
    const Eigen::HouseholderQR<Eigen::MatrixXf> factors(centred * scores);
    axes = factors.householderQ() * Eigen::MatrixXf::Identity(axes.rows(), axes.cols());
  }
  return axes;
}

void join(Groups& groups, std::size_t kept, std::size_t gone) {
  std::ranges::replace(groups, gone, kept);
}

/// Returns how many there are.
std::size_t renumber(Groups& groups) {
  Groups seen;
  for (std::size_t& group : groups) {
    const std::size_t number = std::ranges::find(seen, group) - seen.begin();
    if (number == seen.size()) seen.push_back(group);
    group = number;
  }
  return seen.size();
}

Groups ward_groups(Points means, Index wanted) {
  const Index count = means.cols();
  Groups groups(count);
  std::iota(groups.begin(), groups.end(), 0);
  std::vector<float> sizes(count, 1);
  std::vector<std::pair<float, Index>> nearest(count);
  const auto find_nearest = [&](Index i) {
    nearest[i] = {INFINITY, i};
    for (Index j = 0; j < count && sizes[i] > 0; ++j) {
      if (j == i || sizes[j] == 0) continue;
      const float cost =
          sizes[i] * sizes[j] / (sizes[i] + sizes[j]) * (means.col(i) - means.col(j)).squaredNorm();
      nearest[i] = std::min(nearest[i], {cost, j});
    }
  };
  for (Index i = 0; i < count; ++i) find_nearest(i);
  for (Index left = count; left > wanted; --left) {
    const Index kept = std::ranges::min_element(nearest) - nearest.begin();
    const Index gone = nearest[kept].second;
    means.col(kept) +=
        sizes[gone] / (sizes[kept] + sizes[gone]) * (means.col(gone) - means.col(kept));
    sizes[kept] += std::exchange(sizes[gone], 0);
    join(groups, kept, gone);
    for (Index i = 0; i < count; ++i) {
      if (i == gone || (sizes[i] > 0 && (nearest[i].second == kept || nearest[i].second == gone)))
        find_nearest(i);
    }
  }
  return groups;
}

struct Spread {
  Points means;
  Eigen::VectorXf sizes, squared_radii;
};

/// A few points say little of their radius, so two more are counted at `least_radius`.
Spread spread_of(const Points& points, float least_radius, Groups& groups) {
  const auto count = static_cast<Index>(renumber(groups));
  Spread spread{Points::Zero(points.rows(), count), Eigen::VectorXf::Zero(count),
                Eigen::VectorXf::Constant(count, 2 * least_radius * least_radius)};
  for (Index i = 0; i < points.cols(); ++i) {
    const auto group = static_cast<Index>(groups[i]);
    spread.means.col(group) += (points.col(i) - spread.means.col(group)) / ++spread.sizes[group];
  }
  for (Index i = 0; i < points.cols(); ++i) {
    const auto group = static_cast<Index>(groups[i]);
    spread.squared_radii[group] += (points.col(i) - spread.means.col(group)).squaredNorm();
  }
  spread.squared_radii.array() /= spread.sizes.array() + 1;
  return spread;
}

/// The means of a few points lie apart by chance too, and that is taken off.
bool join_nearest(const Points& points, float least_radius, Groups& groups) {
  const auto [means, sizes, squared_radii] = spread_of(points, least_radius, groups);
  std::tuple<float, Index, Index> nearest{INFINITY, 0, 0};
  for (Index i = 0; i < means.cols(); ++i) {
    for (Index j = 0; j < i; ++j) {
      const float apart = (means.col(i) - means.col(j)).squaredNorm() -
                          squared_radii[i] / sizes[i] - squared_radii[j] / sizes[j];
      const float wide =
          std::max((squared_radii[i] + squared_radii[j]) / 2, least_radius * least_radius);
      nearest = std::min(nearest, {apart / wide, i, j});
    }
  }
  const auto [squared_separation, kept, gone] = nearest;
  if (squared_separation >= least_separation * least_separation) return false;
  join(groups, kept, gone);
  return true;
}

}  // namespace

std::vector<std::size_t> cluster(std::span<const std::vector<float>> points, float least_radius) {
  if (points.size() < 2) return points.empty() ? Groups{} : Groups{no_group};
  const auto point = [&](std::size_t i) {
    return Eigen::Map<const Eigen::VectorXf>(points[i].data(), std::ssize(points[i]));
  };
  // At random places, since a stride could keep step with a motif.
  const Index count = std::min<Index>(std::ssize(points), most_points);
  const double stride = static_cast<double>(points.size()) / static_cast<double>(count);
  Points sample(std::ssize(points.front()), count);
  for (Index i = 0; i < count; ++i)
    sample.col(i) = point(
        static_cast<std::size_t>((static_cast<double>(i) + 0.999 * uniform_draw(2, i)) * stride));
  const Eigen::VectorXf mean = sample.rowwise().mean();
  sample.colwise() -= mean;
  const Points reduced = principal_axes(sample).transpose() * sample;

  Groups groups = ward_groups(reduced, std::clamp<Index>(count / 4, 1, most_first_groups));
  while (join_nearest(reduced, least_radius, groups)) {
  }

  // In every dimension, since a rare kind may differ in none of the principal ones.
  const Spread spread = spread_of(sample, least_radius, groups);
  const double fewest =
      std::clamp(least_share * static_cast<double>(points.size()), fewest_members, enough_members);
  Groups all(points.size(), no_group);
  for (std::size_t i = 0; i < all.size(); ++i) {
    float least = INFINITY;
    for (Index group = 0; group < spread.means.cols(); ++group) {
      const float distance = (point(i) - mean - spread.means.col(group)).norm();
      const float radius = std::max(std::sqrt(spread.squared_radii[group]), least_radius);
      if (stride * spread.sizes[group] < fewest ||
          distance >= std::min(least, furthest_member * radius))
        continue;
      least = distance;
      all[i] = group;
    }
  }
  return all;
}

}  // namespace syrinx
