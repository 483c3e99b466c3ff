#include "server/gesture/muscle.hpp"

#include <cmath>
#include <utility>

#include "server/dsp/two_pi.hpp"

namespace syrinx {
namespace {

constexpr double notch_width_hz = 4;
constexpr double offset_corner_hz = 5;
/// In cycles a frame: a slow rig must be left some of its band.
constexpr double highest_corner = 0.2;

}  // namespace

void HumCanceller::tune(double hz, double rate) {
  offset_.step = smoothing_step(1 / (two_pi * offset_corner_hz), rate);
  const double radians = two_pi * hz / rate;
  if (radians != std::exchange(radians_, radians)) hum_ = lagging_ = {};
  gain_ = 1 - offset_.step / 2;
  for (std::size_t i = 0; i < harmonics; ++i) {
    const double angle = radians * static_cast<double>(i + 1);
    cosines_[i] = std::cos(angle);
    sines_[i] = std::sin(angle);
    steps_[i] = hz > 0 && angle < two_pi * highest_tuning ? two_pi * notch_width_hz / rate : 0;
    gain_ -= steps_[i] / 2;
  }
}

double HumCanceller::operator()(double in) {
  if (!std::exchange(started_, true)) offset_.value = in;
  double residue = in - offset_.value;
  for (const double hum : hum_) residue -= hum;
  offset_.value += offset_.step * residue;
  for (std::size_t i = 0; i < harmonics; ++i) {
    const double hum = hum_[i] + steps_[i] * residue;
    hum_[i] = hum * cosines_[i] - lagging_[i] * sines_[i];
    lagging_[i] = hum * sines_[i] + lagging_[i] * cosines_[i];
  }
  return residue * gain_;
}

void HumCanceller::skip(Position frames) {
  for (std::size_t i = 0; i < harmonics; ++i) {
    const double angle = radians_ * static_cast<double>(i + 1) * static_cast<double>(frames);
    const double hum = hum_[i];
    hum_[i] = hum * std::cos(angle) - lagging_[i] * std::sin(angle);
    lagging_[i] = hum * std::sin(angle) + lagging_[i] * std::cos(angle);
  }
}

void Muscle::tune(const Sensing& sensing, double rate) {
  is_envelope_ = sensing.emg_is_envelope;
  hum_.tune(sensing.hum_hz, rate);
  smoother_.step = smoothing_step(sensing.smoothing_s, rate);
  const double corner = std::min(sensing.emg_highpass_hz / rate, highest_corner);
  if (corner == std::exchange(corner_, corner)) return;
  highpass_ = corner > 0 ? std::optional(Highpass(corner, 1)) : std::nullopt;
}

double Muscle::operator()(double emg) {
  if (is_envelope_) return rectified_ = emg;
  const double clean = hum_(emg);
  rectified_ = std::abs(highpass_ ? (*highpass_)(clean) : clean);
  return smoother_(rectified_);
}

}  // namespace syrinx
