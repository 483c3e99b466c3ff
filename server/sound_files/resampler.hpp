// Mono sound from one rate to another, through soxr.
#pragma once

#include <memory>
#include <span>
#include <vector>

struct soxr;

namespace syrinx {

class Resampler {
 public:
  /// Throws BadInput.
  Resampler(double from_rate, double to_rate);

  /// No input means the end, and brings what was held back. Valid until the next call.
  std::span<const float> operator()(std::span<const float> in);

 private:
  double ratio_;
  std::unique_ptr<soxr, void (*)(soxr*)> soxr_;
  std::vector<float> out_;
};

/// A whole sound.
std::vector<float> resampled(std::span<const float> sound, double from_rate, double to_rate);

}  // namespace syrinx
