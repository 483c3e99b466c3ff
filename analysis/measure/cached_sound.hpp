// A short sound that is read and resampled once, however many passes are made along it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "analysis/measure/sound_reader.hpp"

namespace syrinx {

/// A sound of over a minute is not kept, and comes from its source at each pass. The source must
/// outlive this.
class CachedSound final : public SoundReader {
 public:
  explicit CachedSound(SoundReader& source) : source_(source) {}

  void rewind() override;
  std::span<const float> read() override;

 private:
  enum class State : std::uint8_t { filling, whole, too_long };

  SoundReader& source_;
  State state_ = State::filling;
  std::vector<std::vector<float>> parts_;
  std::size_t next_ = 0, samples_ = 0;
};

}  // namespace syrinx
