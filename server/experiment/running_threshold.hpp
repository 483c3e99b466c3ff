// Holds a feature of a syllable against a fixed threshold, or a percentile of the last ones.
#pragma once

#include <optional>
#include <vector>

#include "server/experiment/trigger.hpp"

namespace syrinx {

/// All but the constructor is real-time safe.
class RunningThreshold {
 public:
  struct Verdict {
    bool met = false;
    double threshold = 0;  ///< 0 where there is none.
  };

  RunningThreshold(std::optional<ThresholdRule> rule, std::size_t window,
                   const ThresholdMemory& memory);

  /// With no rule, every value meets it. A one-way threshold holds its ground only while `trains`.
  Verdict judge(double value, bool trains);
  void remember(double value);
  [[nodiscard]] double held() const { return held_; }

 private:
  double percentile(double share, std::size_t known);
  [[nodiscard]] double sampling_error(double share, double threshold) const;
  double one_way(const ThresholdRule& rule, double present);

  std::optional<ThresholdRule> rule_;
  std::vector<float> values_, sorted_;  ///< A ring, and room to work in.
  std::size_t measured_ = 0;
  double held_;
};

}  // namespace syrinx
