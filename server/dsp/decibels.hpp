// Levels, as ratios and in decibels. Real-time safe.
#pragma once

#include <cmath>
#include <numbers>

namespace syrinx {

inline constexpr float db_per_e = 10 / std::numbers::ln10_v<float>;

/// For an amplitude.
inline double from_decibels(double decibels) { return std::pow(10, decibels / 20); }

/// 10·log₁₀, with no minus infinity.
inline float power_db(float power) { return db_per_e * std::log(power + 1e-30F); }

inline float from_power_db(float decibels) { return std::exp(decibels / db_per_e); }

}  // namespace syrinx
