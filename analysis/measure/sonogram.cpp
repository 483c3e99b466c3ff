#include "analysis/measure/sonogram.hpp"

#include <algorithm>

#include "analysis/measure/spectrum.hpp"

namespace syrinx {

Sonogram sonogram_of(SoundReader& reader, std::int64_t ms, std::size_t columns) {
  constexpr std::int64_t window = 384;
  constexpr auto size = static_cast<std::size_t>(Sonogram::rows * analysis_rate / Sonogram::top_hz);
  SoundCursor cursor(reader);
  Spectrometer spectrometer(window, size);
  Sonogram sonogram;
  const auto start_of = [&](std::size_t column) {
    return static_cast<std::int64_t>(ms * samples_per_ms * column / columns);
  };
  for (std::size_t column = 0; column < columns; ++column) {
    auto& most = sonogram.columns.emplace_back();
    for (std::int64_t centre = start_of(column); centre <= start_of(column + 1);
         centre += window / 2) {
      const std::span<const float> power = spectrometer(cursor.at(centre - window / 2, window));
      std::ranges::transform(most, power, most.begin(), std::ranges::max);
    }
    std::ranges::transform(most, most.begin(), power_db);
  }
  return sonogram;
}

}  // namespace syrinx
