// A level that parts two classes of values.
#pragma once

#include <vector>

namespace syrinx {

struct Threshold {
  double value;
  double accuracy;  ///< The mean of the shares of each class that lie on their own side.
};

/// The middle of the range of thresholds that part the two classes about as well as any does. Both
/// must have some values.
Threshold threshold_between(std::vector<double> lows, std::vector<double> highs);

struct Gate {
  double opens;
  double hysteresis;
  double accuracy;
};

/// About that threshold. It closes well clear of the low class, whose level may drift.
Gate gate_between(const std::vector<double>& lows, const std::vector<double>& highs);

}  // namespace syrinx
