#include "analysis/fit/pitch_contour.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "server/dsp/two_pi.hpp"

namespace syrinx {
namespace {

/// A larger change of pitch in one hop is a new note, and is not glided through.
constexpr double widest_glide = 1.25;

constexpr std::size_t short_window = 2 * samples_per_ms;
constexpr float lowest_high_note_hz = 1500;  // Three periods in that window.
constexpr float widest_turn_hz = 600;
/// Of the window's power. A fainter fundamental is drowned by its neighbours.
constexpr float least_fundamental_share = 0.3F;

Instant instant_at(const Analysis& analysis, Span piece, std::int64_t ms) {
  const std::int64_t last_hop = piece.last_ms - pitch_hop_ms;
  const std::int64_t hop = std::min(ms / pitch_hop_ms * pitch_hop_ms, last_hop);
  Instant instant = analysis.at(hop);
  const Instant next = analysis.at(std::min(hop + pitch_hop_ms, last_hop));
  const float share = static_cast<float>(ms - hop) / pitch_hop_ms;
  for (const auto pitch : {static_cast<float Instant::*>(&Instant::hz), &Instant::second_hz}) {
    const auto [low, high] = std::minmax(instant.*pitch, next.*pitch);
    if (high < widest_glide * low) instant.*pitch = std::lerp(instant.*pitch, next.*pitch, share);
  }
  return instant;
}

/// A Hann window whose weights add up to 1, and its slope in hertz.
struct ShortWindow {
  ShortWindow() {
    for (std::size_t i = 0; i < short_window; ++i) {
      const double angle = two_pi * (static_cast<double>(i) + 0.5) / short_window;
      weights[i] = static_cast<float>((1 - std::cos(angle)) / short_window);
      slopes[i] = static_cast<float>(std::sin(angle) / short_window * analysis_rate / short_window);
    }
  }

  std::array<float, short_window> weights{}, slopes{};
};

/// The instantaneous frequency of the partial near `hz`, by frequency reassignment.
float frequency_near(float hz, std::span<const float, short_window> sound) {
  static const ShortWindow window;
  const std::complex<float> turn =
      std::polar(1.0F, static_cast<float>(-two_pi * hz / analysis_rate));
  std::complex<float> phase = 1;
  std::complex<float> partial;
  std::complex<float> sloped;
  float power = 0;
  for (std::size_t i = 0; i < short_window; ++i, phase *= turn) {
    partial += window.weights[i] * sound[i] * phase;
    sloped += window.slopes[i] * sound[i] * phase;
    power += window.weights[i] * sound[i] * sound[i];
  }
  if (2 * std::norm(partial) <= least_fundamental_share * power) return hz;
  return hz - std::clamp((sloped / partial).imag(), -widest_turn_hz, widest_turn_hz);
}

}  // namespace

bool is_high_note(Instant instant) {
  return instant.voiced && instant.hz >= lowest_high_note_hz && instant.second_hz == 0;
}

std::vector<Instant> pitch_contour(const Analysis& analysis, Span piece) {
  std::vector<Instant> contour;
  for (std::int64_t ms = piece.first_ms + 1; ms <= piece.last_ms; ++ms)
    contour.push_back(instant_at(analysis, piece, ms));
  return contour;
}

void sharpen_contour(SoundCursor& cursor, Span piece, std::span<Instant> contour) {
  constexpr std::size_t margin = spectrum_window / 2;
  const std::span<const float> sound =
      cursor.at(piece.first_ms * samples_per_ms - std::int64_t{margin},
                contour.size() * samples_per_ms + 2 * margin);
  for (std::size_t i = 0; i < contour.size(); ++i) {
    if (!is_high_note(contour[i])) continue;
    const std::size_t heard_at = margin + (i + 1 + tract_delay_ms) * samples_per_ms;
    contour[i].hz = frequency_near(
        contour[i].hz, sound.subspan(heard_at - short_window / 2).first<short_window>());
  }
}

}  // namespace syrinx
