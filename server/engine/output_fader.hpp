// Which loudspeakers play a voice, and the fade by which it goes to others. Real-time safe.
#pragma once

#include <span>

#include "server/dsp/voice_bank.hpp"

namespace syrinx {

inline void add_to(Tile& bus, const Tile& sound) {
  Tile sum;  // Apart from both, so that the compiler can use vectors.
  for (std::size_t i = 0; i < tile_frames; ++i) sum[i] = bus[i] + sound[i];
  bus = sum;
}

/// The settings `output` and `pan`.
struct Panning {
  bool operator==(const Panning&) const = default;
  /// The channel counts from 0. The last lies next to the first.
  [[nodiscard]] float gain_in(std::size_t channel, std::size_t channels) const;

  int output = 0;
  double pan = 0;
};

class OutputFader {
 public:
  explicit OutputFader(Panning panning) : to_(panning), wanted_(panning) {}

  /// It goes there in so many frames, once the fade before has ended. With 0, it is there at once.
  void aim(Panning panning, Frame frames);
  void mix(const Tile& sound, std::size_t frames, std::span<Tile> buses);

  [[nodiscard]] const Panning& wanted() const { return wanted_; }
  /// Whether it is at its output, and nowhere else.
  [[nodiscard]] bool is_settled() const { return left_ == 0 && wanted_ == to_ && to_.pan == 0; }

 private:
  Panning from_, to_, wanted_;
  Frame frames_ = 0, wanted_frames_ = 0, left_ = 0;
};

}  // namespace syrinx
