#include "analysis/fit/timbre_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "server/dsp/wide_vectors.hpp"
#include "server/gesture/tract_response.hpp"

namespace syrinx {
namespace {

using std::numbers::pi;

constexpr double resonance_step = 1.16;
constexpr double sharpness_step = 2;

/// A cost of 1 is this much error in every bin, or this much in the centroid.
constexpr float unit_error_db = 5;
constexpr float unit_centroid_error = 0.15F;

/// By value, which lets a loop be vectorised.
float larger(float a, float b) { return a > b ? a : b; }

/// From one rung to its multiples by powers of `step` that lie in range. Returns its place among
/// them.
std::size_t extend_ladder(std::vector<double>& rungs, double step, double least, double most) {
  const double home = std::exchange(rungs, {}).front();
  const auto below = static_cast<int>(std::max(std::log(home / least) / std::log(step), 0.0));
  const auto above = static_cast<int>(std::max(std::log(most / home) / std::log(step), 0.0));
  for (int i = -below; i <= above; ++i) rungs.push_back(home * std::pow(step, i));
  return below;
}

/// How one harmonic's power falls among the bins. The window and the glide spread it as a Gaussian,
/// and jitter as a Lorentzian, which takes over as it grows.
Bins line_shape(Note note, double harmonic) {
  const double centre = harmonic * note.hz / bin_hz;
  const double spread =
      std::hypot(window_spread_bins, harmonic * note.glide_hz_per_s * window_spread_s / bin_hz);
  const double blur = std::min(pi * std::pow(harmonic * note.jitter, 2), 1.0) * note.hz / bin_hz;
  const double blurred = blur / (blur + spread);

  Bins line{};
  const auto width = static_cast<float>(blur + spread);
  const auto height = static_cast<float>(blurred * width / pi);
#pragma omp simd
  for (int bin = first_song_bin; bin < int{bin_count}; ++bin) {
    const float off = static_cast<float>(bin) - static_cast<float>(centre);
    line[bin] = height / (off * off + width * width);
  }
  const int last = std::min(static_cast<int>(centre + 5 * spread), int{bin_count} - 1);
  for (int bin = std::max(static_cast<int>(centre - 5 * spread), int{first_song_bin}); bin <= last;
       ++bin) {
    const auto off = static_cast<float>((bin - centre) / spread);
    line[bin] +=
        static_cast<float>((1 - blurred) / (spread * std::sqrt(2 * pi))) * std::exp(-off * off / 2);
  }
  return line;
}

}  // namespace

TimbreModel::Shape::Shape(const Bins& powers) : power(powers) {
  std::ranges::transform(power, magnitude.begin(), [](float bin) { return std::sqrt(bin); });
  std::ranges::transform(power, db.begin(), power_db);
}

TimbreModel::TimbreModel(const Voicing& voicing, bool moves_cavity)
    : gamma_(voicing.gamma),
      resonances_{voicing.cavity_hz},
      sharpnesses_{voicing.cavity_q},
      home_{usual_alpha_row, 0, 0} {
  if (moves_cavity) {
    home_[1] = extend_ladder(resonances_, resonance_step, 700, 11000);
    home_[2] = extend_ladder(sharpnesses_, sharpness_step, 0.5, 12);
  }
  Voicing moved = voicing;
  for (const double hz : resonances_) {
    for (const double q : sharpnesses_) {
      moved.cavity_hz = hz;
      moved.cavity_q = q;
      tracts_.push_back(tract_response(moved));
    }
  }
  constexpr std::size_t width = TractBatch::Each().size();
  batches_.resize((tracts_.size() + width - 1) / width);
  for (std::size_t i = 0; i < batches_.size() * width; ++i) {
    const Shape tract(tracts_[std::min(i, tracts_.size() - 1)]);
    TractBatch& batch = batches_[i / width];
    for (std::size_t bin = 0; bin < bin_count; ++bin) {
      batch.power[bin][i % width] = tract.power[bin];
      batch.magnitude[bin][i % width] = tract.magnitude[bin];
      batch.db[bin][i % width] = tract.db[bin];
    }
  }
}

std::array<Bins, atlas_alphas.size()> TimbreModel::sources(Note note) const {
  std::array<Harmonics, atlas_alphas.size()> levels{};
  for (std::size_t row = 0; row < levels.size(); ++row)
    levels[row] = NormalFormTable::instance().harmonics_db(row, scaled_frequency(note.hz, gamma_));
  std::array<Bins, atlas_alphas.size()> spectra{};
  for (int k = 1; k <= int{harmonic_count} && k * note.hz < bin_count * bin_hz; ++k) {
    const Bins line = line_shape(note, k);
    for (std::size_t row = 0; row < levels.size(); ++row) {
      const float power = from_power_db(levels[row][k - 1]);
#pragma omp simd
      for (std::size_t bin = 0; bin < bin_count; ++bin) spectra[row][bin] += power * line[bin];
    }
  }
  return spectra;
}

SYRINX_WIDE_VECTORS
void TimbreModel::judge(const Bins& heard, const Bins& floor, Note note,
                        std::span<float> costs) const {
  Bins audible{};
  std::ranges::transform(heard, floor, audible.begin(), std::ranges::max);
  const Shape song(audible);
  const Shape least(floor);
  const float song_power = std::reduce(heard.begin(), heard.end());
  const auto song_centroid = static_cast<float>(centroid_hz(audible) / bin_hz);

  using Each = TractBatch::Each;
  constexpr std::size_t width = Each().size();
  auto cost = costs.begin();
  for (const Bins& spectrum : sources(note)) {
    const Shape source(spectrum);
    const auto end = cost + std::ssize(tracts_);
    for (const TractBatch& tracts : batches_) {
      Each power{};
      for (std::size_t bin = 0; bin < bin_count; ++bin) {
#pragma omp simd
        for (std::size_t i = 0; i < width; ++i)
          power[i] += source.power[bin] * tracts.power[bin][i];
      }
      Each gain;
      Each gain_db;
      for (std::size_t i = 0; i < width; ++i) {
        gain[i] = std::sqrt(song_power / power[i]);
        gain_db[i] = power_db(song_power / power[i]);
      }

      Each squares{};
      Each mass{};
      Each moment{};
      for (int bin = 0; bin < int{bin_count}; ++bin) {
#pragma omp simd
        for (std::size_t i = 0; i < width; ++i) {
          const float error =
              larger(source.db[bin] + tracts.db[bin][i] + gain_db[i], least.db[bin]) - song.db[bin];
          const float magnitude = larger(source.magnitude[bin] * tracts.magnitude[bin][i] * gain[i],
                                         least.magnitude[bin]);
          squares[i] += error * error;
          mass[i] += magnitude;
          moment[i] += static_cast<float>(bin) * magnitude;
        }
      }
      for (std::size_t i = 0; i < width && cost != end; ++i) {
        const float centroid_error =
            (moment[i] / mass[i] / song_centroid - 1) / unit_centroid_error;
        *cost++ = squares[i] / (bin_count * unit_error_db * unit_error_db) +
                  centroid_error * centroid_error;
      }
    }
  }
}

double TimbreModel::power(State state, double hz) const {
  const Harmonics levels =
      NormalFormTable::instance().harmonics_db(state[0], scaled_frequency(hz, gamma_));
  const Bins& tract = tracts_[state[1] * sharpnesses_.size() + state[2]];
  double sum = 0;
  for (int k = 1; k <= int{harmonic_count} && k * hz < bin_count * bin_hz; ++k)
    sum += from_power_db(levels[k - 1]) * response_at(tract, k * hz);
  return sum;
}

}  // namespace syrinx
