// A copy in the making, sung so that it can be compared with its song.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "analysis/measure/sound_reader.hpp"

namespace syrinx {

/// Low enough that no limiter acts while a copy is listened to.
inline constexpr double listening_db = -60;

/// At `listening_db`. Most of a recording is rests, so once the voice has died away in one, the
/// remainder is given as zeros and not computed. The gestures are at 1 kHz, and must outlive this.
class SungCopy final : public SoundReader {
 public:
  SungCopy(const Signal& gestures, const VoiceSettings& voice);

  void rewind() override;
  std::span<const float> read() override;

 private:
  [[nodiscard]] bool rests(std::size_t ms) const;

  const Signal& gestures_;
  VoiceSettings voice_;
  std::unique_ptr<OfflineVoice> offline_;
  std::size_t played_ms_ = 0, rested_ms_ = 0;
  std::vector<float> silence_;
};

/// The same voice at `listening_db`, with the highest ceiling.
VoiceSettings for_listening(VoiceSettings voice);

}  // namespace syrinx
