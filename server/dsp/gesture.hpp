// What the muscles ask of the syrinx at one instant, and how that moves between instants.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace syrinx {

/// A count of output samples on an engine's clock.
using Frame = std::int64_t;
inline constexpr Frame never = std::numeric_limits<Frame>::max();
/// A count of a sender's frames, unwrapped.
using Position = std::int64_t;

inline constexpr std::size_t source_count = 2;

/// The pressures of Sitt et al. 2010, at which a source is silent and sings.
inline constexpr float resting_alpha = 0.05F;
inline constexpr float singing_alpha = -0.15F;
/// The tension of a source that has been given none.
inline constexpr float resting_beta = -0.5F;

/// Where each control lies in a Gesture.
namespace control {
constexpr std::size_t alpha(std::size_t source) { return 3 * source; }
constexpr std::size_t beta(std::size_t source) { return 3 * source + 1; }
constexpr std::size_t gain(std::size_t source) { return 3 * source + 2; }
constexpr std::size_t noise(std::size_t source) { return 3 * source_count + source; }
/// Either of these at 0 leaves the cavity as the voice's settings have it.
inline constexpr std::size_t cavity_hz = 4 * source_count;
inline constexpr std::size_t cavity_q = cavity_hz + 1;
inline constexpr std::size_t count = cavity_q + 1;
}  // namespace control

using Gesture = std::array<float, control::count>;

inline constexpr Gesture rest{resting_alpha, resting_beta, 0, resting_alpha, resting_beta, 0};

/// Whether the source is blown and heard. The oscillation is born at α = 0.
constexpr bool sings(const Gesture& gesture, std::size_t source) {
  return gesture[control::alpha(source)] < 0 && gesture[control::gain(source)] > 0;
}

/// A straight line through gestures. Its nth frame, counting from 1, has `from + n * slope`.
struct Ramp {
  bool operator==(const Ramp&) const = default;
  [[nodiscard]] Gesture after(Frame frames) const {
    Gesture gesture = from;
    for (std::size_t i = 0; i < control::count; ++i)
      gesture[i] += slope[i] * static_cast<float>(frames);
    return gesture;
  }

  Gesture from = rest;
  Gesture slope{};
  bool audible = false;  ///< The voice fades in while this is true, and out while it is not.
};

}  // namespace syrinx
