#include "analysis/measure/cleared_sound.hpp"

#include <algorithm>

#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

constexpr std::int64_t gate_window = 512, gate_hop = 128;
constexpr std::size_t gate_bins = gate_window / 2 + 1;
constexpr std::int64_t hops_per_stretch = analysis_rate / 2 / gate_hop;
constexpr std::ptrdiff_t reach_stretches = 3, reach_bins = 5;

/// A fifth of the values of a noise's bin lie under this share of their mean.
constexpr double lowest_fifth = 0.223;
/// A bin passes as far as it stands over this many times the background. The rest is left so faint.
constexpr float gate_ratio = 3, leak = 0.05F;

/// The values within reach of a place.
template <class Value>
std::vector<float> around(std::ptrdiff_t place, std::ptrdiff_t reach, std::ptrdiff_t count,
                          Value value) {
  std::vector<float> values;
  for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(place - reach, 0);
       i <= place + reach && i < count; ++i)
    values.push_back(value(i));
  return values;
}

}  // namespace

ClearedSound::ClearedSound(SoundReader& source, Band band, bool removes_background)
    : source_(source), band_(band), spectrometer_(gate_window, gate_window) {
  if (removes_background) measure_background();
}

/// A bird leaves each bin alone for some of any few seconds, and a held note is narrow.
void ClearedSound::measure_background() {
  SoundCursor cursor(source_);
  std::vector<Powers> quiet;
  for (std::int64_t first = 0; !cursor.ends_before(first + gate_window);) {
    std::vector<std::vector<float>> heard(gate_bins);
    for (const std::int64_t end = first + hops_per_stretch * gate_hop;
         first < end && !cursor.ends_before(first + gate_window); first += 2 * gate_hop) {
      const std::span<const float> powers = spectrometer_(cursor.at(first, gate_window));
      for (std::size_t bin = 0; bin < gate_bins; ++bin) heard[bin].push_back(powers[bin]);
    }
    Powers& own = quiet.emplace_back();
    for (const std::vector<float>& powers : heard)
      own.push_back(static_cast<float>(quantile(powers, 0.2) / lowest_fifth));
  }
  for (std::ptrdiff_t stretch = 0; stretch < std::ssize(quiet); ++stretch) {
    Powers lasting(gate_bins);
    for (std::size_t bin = 0; bin < gate_bins; ++bin)
      lasting[bin] =
          static_cast<float>(quantile(around(stretch, reach_stretches, std::ssize(quiet),
                                             [&](std::ptrdiff_t i) { return quiet[i][bin]; }),
                                      0.4));
    Powers& broad = backgrounds_.emplace_back(gate_bins);
    for (std::ptrdiff_t bin = 0; bin < std::ssize(broad); ++bin) {
      const double wide = quantile(
          around(bin, reach_bins, std::ssize(broad), [&](std::ptrdiff_t i) { return lasting[i]; }),
          0.5);
      broad[bin] = std::min(lasting[bin], static_cast<float>(3 * wide));
    }
  }
}

void ClearedSound::rewind() {
  cursor_.emplace(source_);
  hop_ = -gate_window / gate_hop;
  recent_.assign(3, Powers(gate_bins));
  overlap_.assign(gate_window, 0);
}

ClearedSound::Powers ClearedSound::gains_at(std::int64_t hop) {
  Powers gains(gate_bins);
  const auto stretch = std::clamp<std::int64_t>(
      hop / hops_per_stretch, 0, std::max<std::int64_t>(std::ssize(backgrounds_) - 1, 0));
  for (std::size_t bin = 1; bin + 1 < gate_bins; ++bin) {
    const double hz = static_cast<double>(bin) * analysis_rate / gate_window;
    if (hz < band_.low_hz || hz > band_.high_hz) continue;
    float power = 1e-30F;
    for (const Powers& each : recent_)
      power += (each[bin - 1] + 2 * each[bin] + each[bin + 1]) / 12;
    gains[bin] = backgrounds_.empty()
                     ? 1
                     : std::max(1 - gate_ratio * backgrounds_[stretch][bin] / power, leak);
  }
  return gains;
}

std::span<const float> ClearedSound::read() {
  if (!cursor_) return {};
  SoundCursor& cursor = *cursor_;
  for (out_.clear(); out_.size() < 8192; ++hop_) {
    const std::int64_t first = hop_ * gate_hop;
    if (first >= 0 && cursor.ends_before(first)) break;
    const std::span<const float> samples = cursor.at(first, gate_window + gate_hop);
    std::ranges::rotate(recent_, recent_.begin() + 1);
    std::ranges::copy(spectrometer_(samples.last(gate_window)), recent_.back().begin());
    spectrometer_.add_filtered(samples.first(gate_window), gains_at(hop_), overlap_);
    for (std::int64_t i = 0; i < gate_hop; ++i) {
      if (first >= 0 && !cursor.ends_before(first + i)) out_.push_back(overlap_[i]);
    }
    std::ranges::fill(std::ranges::rotate(overlap_, overlap_.begin() + gate_hop), 0);
  }
  return out_;
}

}  // namespace syrinx
