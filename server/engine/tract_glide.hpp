// Takes the tract and the ceiling to new settings gradually, so that a slider makes no click.
// Real-time safe.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "server/dsp/gesture.hpp"
#include "server/dsp/voicing.hpp"

namespace syrinx {

/// A slider that sends 50 values a second then moves it without a pause.
inline constexpr double tract_glide_ms = 20;

/// The trachea's length is an alteration, and has that ramp.
class TractGlide {
 public:
  /// Replaces the values that are wanted with those that it has reached. A new one takes so many
  /// frames.
  void follow(Voicing& voicing, Frame now, Frame frames) {
    Values wanted;
    for (std::size_t i = 0; i < fields.size(); ++i) wanted[i] = voicing.*fields[i];
    if (wanted != to_) {
      from_ = at(now);
      ends_ = now + (to_ == Values{} ? 0 : frames);
      began_ = now;
      to_ = wanted;
    }
    const Values reached = at(now);
    for (std::size_t i = 0; i < fields.size(); ++i) voicing.*fields[i] = reached[i];
  }
  [[nodiscard]] bool moves_at(Frame now) const { return now < ends_; }

 private:
  static constexpr std::array fields{
      &Voicing::reflection,      &Voicing::cavity_hz,   &Voicing::cavity_q, &Voicing::beak_cm,
      &Voicing::beak_area_ratio, &Voicing::highpass_hz, &Voicing::ceiling};
  using Values = std::array<double, fields.size()>;

  [[nodiscard]] Values at(Frame now) const {
    if (!moves_at(now) || began_ == ends_) return to_;
    const double share = static_cast<double>(now - began_) / static_cast<double>(ends_ - began_);
    Values values;
    for (std::size_t i = 0; i < fields.size(); ++i) values[i] = std::lerp(from_[i], to_[i], share);
    values.back() = from_.back() * std::pow(to_.back() / from_.back(), share);  // In decibels.
    return values;
  }

  Values from_{}, to_{};
  Frame began_ = 0, ends_ = 0;
};

}  // namespace syrinx
