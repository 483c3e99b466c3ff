// Notices when a voice's input stops, or its microphone is dead, clips or hums.
#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "server/dsp/gesture.hpp"

namespace syrinx {

class MicrophoneWatch {
 public:
  /// Frames are at this rate.
  explicit MicrophoneWatch(int rate) : rate_(rate) {}

  /// An input may have no microphone, and so no samples. Returns whether this brings a lost input
  /// back.
  bool add(std::span<const float> samples, double sample_rate, Frame now);
  /// Once for each loss: the frame at which it began.
  std::optional<Frame> take_loss(Frame now);

  /// Since the last call; or empty if no sound has come.
  std::optional<float> take_peak() { return std::exchange(peak_, std::nullopt); }
  [[nodiscard]] bool is_lost() const { return is_lost_; }
  /// In five seconds of the last sixty.
  [[nodiscard]] bool clips() const { return clipped_.count() >= 5; }
  /// In twenty seconds of the last thirty.
  [[nodiscard]] bool hums() const { return hummed_.count() >= 20; }

 private:
  /// Goertzel's, for the mains or its second harmonic.
  struct Resonator {
    double hz, gain = 0, last = 0, before = 0;
  };

  /// The mains are so slow that the resonators take so many samples at once.
  static constexpr std::size_t block_samples = 8;

  /// Returns whether it varies.
  bool add_block(std::span<const float, block_samples> block, double sample_rate);
  void end_second();

  int rate_;
  std::optional<Frame> came_at_;
  Frame varied_at_ = 0;
  float resting_value_ = 0;
  std::optional<float> peak_;
  bool is_lost_ = false;

  std::array<Resonator, 4> mains_{{{50}, {60}, {100}, {120}}};
  double count_ = 0, sum_ = 0, energy_ = 0;
  std::vector<float> waiting_;  ///< For the rest of their block.
  std::ptrdiff_t clipped_samples_ = 0;
  std::bitset<60> clipped_;
  std::bitset<30> hummed_;
};

}  // namespace syrinx
