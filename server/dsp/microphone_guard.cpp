#include "server/dsp/microphone_guard.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "server/dsp/frames.hpp"

namespace syrinx {
namespace {

/// It spans a cycle of the mains.
constexpr double guard_window_ms = 25, guard_fade_ms = 5;
constexpr double highest_hum_hz = 250;

/// −30 dBFS, which a cage's own rumble stays under.
constexpr double least_hum_power = 1e-3;
constexpr int hum_after_windows = 2, filters_for_windows = 1200;

/// −15 dBFS, within 5 dB, for 0.3 s.
constexpr double least_noise_power = 0.032, widest_noise_swing = 3.2;
constexpr int noise_after_windows = 12;
constexpr double pitch_window_ms = 10, longest_song_period_ms = 2.5, least_pitch_likeness = 0.6;

}  // namespace

std::string_view warning_for(MicrophoneFault fault) {
  if (fault == MicrophoneFault::hum)
    return "its microphone hums, or has an offset, so all under 250 Hz is filtered out";
  if (fault == MicrophoneFault::noise)
    return "its microphone gives loud, steady noise, and is silenced until that stops; check its "
           "cable";
  return "";
}

MicrophoneGuard::MicrophoneGuard(double rate)
    : rate_(rate),
      window_frames_(frames_in_ms(guard_window_ms, rate)),
      highpass_(highest_hum_hz, rate),
      filtered_(window_frames_),
      fade_step_(1 / static_cast<float>(frames_in_ms(guard_fade_ms, rate))) {}

void MicrophoneGuard::process(std::span<float> samples) {
  // As copies, these stay in registers.
  Highpass highpass = highpass_;
  double energy = energy_;
  double filtered_energy = filtered_energy_;
  std::array<float, 32> room;
  for (std::size_t first = 0; first < samples.size(); first += room.size()) {
    const std::span part = std::span(room).first(std::min(room.size(), samples.size() - first));
    for (std::size_t i = 0; i < part.size(); ++i) {
      const float sample = samples[first + i];
      part[i] = static_cast<float>(highpass(sample));
      energy += sample * sample;
      filtered_energy += part[i] * part[i];
    }
    filtered_.push(part);
  }
  highpass_ = highpass;
  energy_ = energy;
  filtered_energy_ = filtered_energy;
  if (fault_ != MicrophoneFault::none || filtered_share_ > 0 || gain_ < 1) {
    const auto fade = [this](float& share, bool up) {
      return share = std::clamp(share + (up ? fade_step_ : -fade_step_), 0.0F, 1.0F);
    };
    const std::span filtered = filtered_.last(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i)
      samples[i] =
          fade(gain_, fault_ != MicrophoneFault::noise) *
          std::lerp(samples[i], filtered[i], fade(filtered_share_, filtering_windows_left_ > 0));
  }
  frames_ += samples.size();
  if (frames_ == window_frames_) end_window();
}

void MicrophoneGuard::end_window() {
  const auto frames = static_cast<double>(std::exchange(frames_, 0));
  const double power = std::exchange(energy_, 0) / frames;
  const double filtered_power = std::exchange(filtered_energy_, 0) / frames;
  const bool hums = power > least_hum_power && power > 2 * filtered_power;
  humming_windows_ = hums ? std::min(humming_windows_ + 1, hum_after_windows) : 0;
  filtering_windows_left_ = humming_windows_ == hum_after_windows
                                ? filters_for_windows
                                : std::max(filtering_windows_left_ - 1, 0);
  if (fault_ == MicrophoneFault::noise && filtered_power > least_noise_power / 4) return;
  listen_for_noise(filtered_power);
  fault_ = filtering_windows_left_ > 0 ? MicrophoneFault::hum : MicrophoneFault::none;
  if (even_windows_ == noise_after_windows) fault_ = MicrophoneFault::noise;
}

void MicrophoneGuard::listen_for_noise(double power) {
  const auto frames = [this](double ms) {
    return static_cast<std::size_t>(frames_in_ms(ms, rate_));
  };
  if (power < least_noise_power ||
      filtered_.best_match(frames(pitch_window_ms), 2, frames(longest_song_period_ms)).likeness >
          least_pitch_likeness) {
    even_windows_ = 0;
    return;
  }
  least_power_ = std::min(least_power_, power);
  most_power_ = std::max(most_power_, power);
  if (even_windows_++ > 0 && most_power_ < widest_noise_swing * least_power_) return;
  even_windows_ = 1;
  least_power_ = most_power_ = power;
}

}  // namespace syrinx
