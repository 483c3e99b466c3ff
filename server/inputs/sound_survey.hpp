// What is worth saying of a recording of song, once it has all been heard.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "server/dsp/filters.hpp"
#include "server/inputs/clip_counter.hpp"

namespace syrinx {

class SoundSurvey {
 public:
  /// The song is taken from `channel`, counting from 0.
  SoundSurvey(double rate, std::size_t channels, std::size_t channel);

  /// Whole interleaved frames.
  void add(std::span<const float> frames);

  // Each is empty, or a sentence.
  [[nodiscard]] std::string clipping() const;
  [[nodiscard]] std::string louder_channel() const;
  [[nodiscard]] std::string ultrasound() const;

 private:
  /// The energy above some frequency, in its loudest 10 ms and in all.
  struct Meter {
    Highpass filter;
    double sum = 0, most = 0, total = 0;
  };

  std::size_t channel_, block_frames_;
  std::size_t frames_ = 0;
  bool has_high_band_;
  std::vector<Meter> meters_;  ///< Each channel's, and then the song's above what a voice sings.
  ClipCounter clips_;
};

}  // namespace syrinx
