// Order statistics.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace syrinx {

/// The value with this share of the others under it. There must be one at least.
template <class Number>
double quantile(std::vector<Number> values, double share) {
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, nth);
  return static_cast<double>(*nth);
}

}  // namespace syrinx
