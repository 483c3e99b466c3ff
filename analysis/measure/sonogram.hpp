// A whole sound as a picture's worth of spectra.
#pragma once

#include <cstddef>
#include <vector>

#include "analysis/measure/sound_reader.hpp"

namespace syrinx {

/// Each column has power in dB, from 0 Hz up in equal steps.
struct Sonogram {
  static constexpr std::size_t rows = 256;
  static constexpr double top_hz = 12000;

  std::vector<std::array<float, rows>> columns;
};

/// Of the first `ms`. A column that spans several windows takes the most of each row.
Sonogram sonogram_of(SoundReader& reader, std::int64_t ms, std::size_t columns);

}  // namespace syrinx
