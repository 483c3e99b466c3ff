// How a voice is changed on purpose. A trial's alteration adds to that of the voice's settings.
#pragma once

#include <span>
#include <string_view>

#include "server/dsp/gesture.hpp"

namespace syrinx {

inline constexpr double widest_shift_cents = 1200;
inline constexpr double longest_delay_ms = 500;

struct Alteration {
  bool operator==(const Alteration&) const = default;

  double shift_cents = 0;
  double delay_ms = 0;
  double gain_db = 0;
  double alpha_offset = 0, beta_offset = 0;
  double mute_left = 0, mute_right = 0;  ///< From 0 to 1, which is silence.
  double trachea_cm = 0;
  double mask_rms = 0;
  double direct = 0;  ///< From 0, the model's path, to 1, the direct one.
};

/// All that the configuration, the log and the report know of one way to alter a voice.
struct AlterationField {
  std::string_view name;     ///< In the log.
  std::string_view setting;  ///< The key that gives it.
  double Alteration::* field;
  double least, most;      ///< Of the sum.
  std::string_view words;  ///< For a paper's methods, with {} for the value.
  bool is_level = false;   ///< Whether those give it in decibels.
};

std::span<const AlterationField> alteration_fields();

// These are real-time safe.
Alteration operator*(double factor, Alteration alteration);
Alteration operator+(Alteration one, const Alteration& other);
Alteration within_range(Alteration alteration);
/// The direct path has no sides, and is silent only when both are muted.
double direct_gain(const Alteration& alteration);

/// From 0 to 1 along half a cosine, which has no corner to click.
struct Easing {
  [[nodiscard]] double at(Frame frame) const;
  [[nodiscard]] Frame ends() const { return begins + frames; }

  Frame begins = 0;
  Frame frames = 0;
};

/// An alteration on its way from one value to another. Real-time safe.
struct AlterationRamp {
  [[nodiscard]] Alteration at(Frame frame) const;

  Alteration from, to;
  Easing easing;
};

}  // namespace syrinx
