#include "analysis/measure/high_band.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/measure/spectrum.hpp"

namespace syrinx {

double high_band_db(SoundReader& sound, double top_hz) {
  constexpr std::int64_t stride_ms = 5;
  SoundCursor cursor(sound);
  Spectrometer spectrometer(spectrum_window, spectrum_window);
  double song = 1e-30;
  double high = 0;
  for (std::int64_t ms = 0; !cursor.ends_before(ms * samples_per_ms); ms += stride_ms) {
    const std::span<const float> power = spectrometer(cursor, ms);
    for (std::size_t bin = first_song_bin; bin < power.size(); ++bin) {
      const double hz = static_cast<double>(bin) * bin_hz;
      if (bin < bin_count) song += power[bin];
      if (hz >= high_band_hz && hz <= top_hz) high += power[bin];
    }
  }
  return 10 * std::log10(std::max(high / song, 1e-5));
}

}  // namespace syrinx
