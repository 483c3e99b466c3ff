// Keeps what a broken microphone gives from reaching the bird.
#pragma once

#include <cstdint>
#include <string_view>

#include "server/dsp/filters.hpp"
#include "server/dsp/sample_history.hpp"

namespace syrinx {

enum class MicrophoneFault : std::uint8_t {
  none,
  hum,   ///< Or an offset. It is filtered out.
  noise  ///< Loud, even and with no pitch, as no bird is. It is silenced.
};

/// A static sentence.
std::string_view warning_for(MicrophoneFault fault);

/// It changes no bit of a healthy microphone. All but the constructor is real-time safe.
class MicrophoneGuard {
 public:
  explicit MicrophoneGuard(double rate);

  /// In place. Its fault can change only at the last of these samples.
  void process(std::span<float> samples);
  /// The most that `process` can be given.
  [[nodiscard]] std::size_t room() const { return window_frames_ - frames_; }
  [[nodiscard]] MicrophoneFault fault() const { return fault_; }

 private:
  void end_window();
  void listen_for_noise(double power);

  double rate_;
  std::size_t window_frames_, frames_ = 0;
  Highpass highpass_;
  SampleHistory filtered_;
  double energy_ = 0, filtered_energy_ = 0;

  int humming_windows_ = 0, filtering_windows_left_ = 0, even_windows_ = 0;
  double least_power_ = 0, most_power_ = 0;  ///< Of the even windows.
  MicrophoneFault fault_ = MicrophoneFault::none;
  float fade_step_, filtered_share_ = 0, gain_ = 1;
};

}  // namespace syrinx
