// Holds a sound against one that other arithmetic has made. The two drift apart in phase, so their
// level and their mean frequency are compared, and not their samples.
#pragma once

#include <span>

namespace syrinx {

struct Deviation {
  [[nodiscard]] bool is_within(Deviation bound) const {
    return level_db <= bound.level_db && cents <= bound.cents;
  }

  double level_db = 0;
  double cents = 0;
};

inline constexpr Deviation replay_tolerance{0.2, 10};
inline constexpr double loose_window_s = 0.1;
/// What lies well under this level, in dBFS, counts as silence.
inline constexpr double loose_floor_db = -80;

class LooseComparison {
 public:
  explicit LooseComparison(double rate)
      : window_(static_cast<std::size_t>(loose_window_s * rate)) {}

  /// The two are equally long.
  void add(std::span<const float> one, std::span<const float> other);
  /// The largest in any window, the unfinished one included.
  [[nodiscard]] Deviation largest() const;

 private:
  struct Energies {
    void add(float sample);

    double of_samples = 0, of_steps = 0;
    double last = 0;
  };

  std::size_t window_, filled_ = 0;
  Energies one_, other_;
  Deviation largest_;
};

}  // namespace syrinx
