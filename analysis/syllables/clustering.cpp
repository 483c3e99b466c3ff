// Ward's method makes too many groups, on purpose. Those are then joined wherever their members are
// each other's nearest neighbours, so that a kind that varies smoothly stays one.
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
/// Any more points join the group of their nearest neighbour among these.
constexpr Index most_points = 3000;
constexpr Index neighbours = 10, most_first_groups = 50;
/// A link that is not mutual counts for this much.
constexpr float one_sided_link = 0.1F;
/// Two groups are one if this share of the smaller one's links lead to the other.
constexpr float least_shared_links = 0.015F;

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

struct Link {
  std::size_t from, to;
  float weight;
};

/// Each stands once in each direction.
std::vector<Link> links_among(const Points& points) {
  const Index count = points.cols();
  const Index wanted = std::clamp<Index>(count / 8, std::min<Index>(3, count - 1), neighbours);
  std::vector<std::vector<Index>> nearest(count);
  for (Index i = 0; i < count; ++i) {
    Eigen::VectorXf distances = (points.colwise() - points.col(i)).colwise().squaredNorm();
    for (Index next = i; std::ssize(nearest[i]) < wanted; nearest[i].push_back(next)) {
      distances[next] = INFINITY;
      distances.minCoeff(&next);
    }
  }
  std::vector<Link> links;
  for (std::size_t i = 0; i < nearest.size(); ++i) {
    for (const std::size_t j : nearest[i]) {
      const float weight = one_sided_link + 0.5F * static_cast<float>(std::ranges::count(
                                                       nearest[j], static_cast<Index>(i)));
      links.insert(links.end(), {{i, j, weight}, {j, i, weight}});
    }
  }
  return links;
}

/// Each point goes to the group that it has the most links with.
void follow_neighbours(std::span<const Link> links, Groups& groups) {
  Eigen::MatrixXf votes =
      Eigen::MatrixXf::Zero(static_cast<Index>(renumber(groups)), std::ssize(groups));
  for (const Link& link : links)
    votes(static_cast<Index>(groups[link.to]), static_cast<Index>(link.from)) += link.weight;
  for (Index i = 0; i < votes.cols(); ++i) votes.col(i).maxCoeff(&groups[i]);
}

bool join_most_linked(std::span<const Link> links, Groups& groups) {
  const auto count = static_cast<Index>(renumber(groups));
  Eigen::MatrixXf shares = Eigen::MatrixXf::Zero(count, count);
  for (const Link& link : links)
    shares(static_cast<Index>(groups[link.from]), static_cast<Index>(groups[link.to])) +=
        link.weight;
  for (auto own : shares.colwise()) own /= own.sum() + 1e-9F;
  shares.diagonal().setZero();
  std::size_t kept = 0;
  std::size_t gone = 0;
  if (shares.maxCoeff(&kept, &gone) < least_shared_links) return false;
  join(groups, kept, gone);
  return true;
}

/// A few points that lie close together can fall into groups by chance.
bool join_nearest(const Points& points, float least_distance, Groups& groups) {
  Points means = Points::Zero(points.rows(), static_cast<Index>(renumber(groups)));
  for (std::size_t i = 0; i < groups.size(); ++i)
    means.col(static_cast<Index>(groups[i])) +=
        points.col(static_cast<Index>(i)) /
        static_cast<float>(std::ranges::count(groups, groups[i]));
  std::tuple<float, Index, Index> nearest{INFINITY, 0, 0};
  for (Index i = 0; i < means.cols(); ++i) {
    for (Index j = 0; j < i; ++j)
      nearest = std::min(nearest, {(means.col(i) - means.col(j)).norm(), i, j});
  }
  const auto [distance, kept, gone] = nearest;
  if (distance < least_distance) join(groups, kept, gone);
  return distance < least_distance;
}

}  // namespace

std::vector<std::size_t> cluster(std::span<const std::vector<float>> points, float least_distance) {
  if (points.size() < 2) return Groups(points.size());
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
  const Eigen::MatrixXf axes = principal_axes(sample);
  const Points reduced = axes.transpose() * sample;

  Groups groups = ward_groups(reduced, std::clamp<Index>(count / 4, 1, most_first_groups));
  const std::vector<Link> links = links_among(reduced);
  for (int round = 0; round < 3; ++round) follow_neighbours(links, groups);
  while (join_most_linked(links, groups) || join_nearest(reduced, least_distance, groups)) {
  }

  Groups all(points.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Eigen::VectorXf own = axes.transpose() * (point(i) - mean);
    Index nearest = 0;
    (reduced.colwise() - own).colwise().squaredNorm().minCoeff(&nearest);
    all[i] = groups[nearest];
  }
  renumber(all);
  return all;
}

}  // namespace syrinx
