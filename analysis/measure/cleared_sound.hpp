// A field recording with its background taken out, band by band and moment by moment.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "analysis/measure/spectrum.hpp"

namespace syrinx {

struct Band {
  double low_hz = 0, high_hz = analysis_rate;
};

/// A spectral gate. It takes off only what is broad and lasts for seconds, as wind and traffic do.
class ClearedSound final : public SoundReader {
 public:
  /// The source must outlive it. Nothing is left outside the band.
  ClearedSound(SoundReader& source, Band band, bool removes_background);

  void rewind() override;
  std::span<const float> read() override;

 private:
  using Powers = std::vector<float>;

  void measure_background();
  [[nodiscard]] Powers gains_at(std::int64_t hop);

  SoundReader& source_;
  Band band_;
  Spectrometer spectrometer_;
  std::vector<Powers> backgrounds_;  ///< One for each half second.
  std::optional<SoundCursor> cursor_;
  std::int64_t hop_ = 0;
  std::vector<Powers> recent_;  ///< The spectra of the hop before, this one, and the next.
  std::vector<float> overlap_, out_;
};

}  // namespace syrinx
