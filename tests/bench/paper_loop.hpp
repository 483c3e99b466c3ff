// The loop of Sitt et al. 2010, written plainly: the baseline for speed, and the reference for the
// sitt2010 preset.
#pragma once

#include <array>
#include <cstddef>

namespace syrinx {

/// One source, 18 forward Euler steps a sample at 48 kHz, and a trachea of five whole samples.
class PaperLoop {
 public:
  float next(float alpha, float beta) {
    constexpr float h = 23500.0F / (48000 * 18);
    for (int step = 0; step < 18; ++step) {
      const float x2 = x_ * x_;
      const float acceleration = (alpha + beta * x_) + (x2 - x2 * x_) - (x_ + x2) * y_;
      x_ += h * y_;
      y_ += h * acceleration;
    }
    const float echo = tube_[(now_ - 5) % tube_.size()];
    tube_[now_++ % tube_.size()] = x_ - 0.9F * echo;
    return echo;
  }

  [[nodiscard]] float x() const { return x_; }

 private:
  float x_ = 0;
  float y_ = 0;
  std::array<float, 8> tube_{};
  std::size_t now_ = 0;
};

}  // namespace syrinx
