// Sound that is played through from its start, as often as need be, so that none has to be held.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "analysis/measure/rumble_filter.hpp"
#include "server/dsp/spectrum_bins.hpp"
#include "server/engine/offline_voice.hpp"

namespace syrinx {

inline constexpr std::int64_t samples_per_ms = analysis_rate / 1000;

/// Mono, at the analysis rate.
class SoundReader {
 public:
  virtual ~SoundReader() = default;

  virtual void rewind() = 0;
  /// The next samples, which are valid until the next call. Empty only at the end.
  virtual std::span<const float> read() = 0;
};

/// The samples must outlive it.
class MemorySound final : public SoundReader {
 public:
  explicit MemorySound(std::span<const float> samples) : samples_(samples) {}

  void rewind() override { played_ = 0; }
  std::span<const float> read() override;

 private:
  std::span<const float> samples_;
  std::size_t played_ = 0;
};

/// What a voice makes of a signal, which must outlive it.
class RenderedSound final : public SoundReader {
 public:
  RenderedSound(const Signal& signal, const VoiceSettings& voice)
      : signal_(signal), voice_(voice) {}

  void rewind() override;
  std::span<const float> read() override;

 private:
  const Signal& signal_;
  VoiceSettings voice_;
  std::unique_ptr<OfflineVoice> offline_;
  std::size_t played_ = 0;
};

/// One pass along a sound, with hum and rumble taken out.
class SoundCursor {
 public:
  explicit SoundCursor(SoundReader& reader);

  /// `first` must not be less than the last time. Zeros lie before the start and after the end.
  std::span<const float> at(std::int64_t first, std::size_t count);
  /// Whether the sound ends before this sample. It must not be less than the last `first`.
  bool ends_before(std::int64_t sample);

 private:
  /// More than any window reaches back.
  static constexpr std::int64_t lead_in = 4096;

  void fill(std::int64_t keep_from, std::int64_t until);

  SoundReader& reader_;
  RumbleFilter rumble_;
  std::vector<float> held_;
  std::int64_t held_from_ = -lead_in;
  std::int64_t heard_ = 0;  ///< Samples that the reader has given.
};

}  // namespace syrinx
