#include "server/experiment/detector_input.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "server/dsp/wide_vectors.hpp"

namespace syrinx {
namespace {

/// Under the usual power, all that is fainter than this counts as silence.
constexpr float faintest_share = 3e-5F;

constexpr std::size_t timing_hops = 32;
/// Each is a mean over so many hops, going back in time. The outline has half as many bands.
constexpr std::array detail_spans{1, 1, 2, 2, 2, 2, 3, 3};
constexpr std::array outline_spans{4, 6, 8, 10, 12, 16, 20, 24, 24};
static_assert(std::accumulate(detail_spans.begin(), detail_spans.end(), 0) +
                  std::accumulate(outline_spans.begin(), outline_spans.end(), 0) ==
              detector_past_hops);
static_assert(timing_hops +
                  (2 * detail_spans.size() + outline_spans.size()) * song_band_count / 2 ==
              detector_input_size);

float level_of(float share) { return 0.217F * std::log(share + faintest_share) + 1; }

SYRINX_WIDE_VECTORS
void write_mean(std::span<const HopLevels> hops, float* mean) {
  SongBands sums{};
  for (const HopLevels& hop : hops) {
#pragma GCC unroll 40
    for (std::size_t band = 0; band < song_band_count; ++band) sums[band] += hop.bands[band];
  }
  for (std::size_t band = 0; band < song_band_count; ++band)
    mean[band] = sums[band] / static_cast<float>(hops.size());
}

}  // namespace

HopLevels::HopLevels(const SongBands& powers, float usual_power) {
  for (std::size_t band = 0; band < song_band_count; ++band) {
    bands[band] = level_of(powers[band] / usual_power);
    whole += powers[band];
  }
  whole = level_of(whole / song_band_count / usual_power);
}

void make_detector_input(std::span<const HopLevels> past, std::span<float> input) {
  auto out = input.begin();
  for (const HopLevels& hop : past.last(timing_hops)) *out++ = hop.whole;
  const auto take = [&past](int hops) {
    return std::exchange(past, past.first(past.size() - hops)).last(hops);
  };
  for (const int hops : detail_spans) {
    write_mean(take(hops), &*out);
    out += song_band_count;
  }
  for (const int hops : outline_spans) {
    SongBands mean;
    write_mean(take(hops), mean.data());
    for (std::size_t band = 0; band < song_band_count; band += 2)
      *out++ = (mean[band] + mean[band + 1]) / 2;
  }
}

}  // namespace syrinx
