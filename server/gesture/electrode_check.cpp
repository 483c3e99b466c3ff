#include "server/gesture/electrode_check.hpp"

#include <algorithm>
#include <numeric>

namespace syrinx {
namespace {

constexpr double stuck_tau_s = 0.006;
/// A coarse converter repeats a quiet signal's value too, but not for this long.
constexpr double longest_repeat_s = 0.004;
/// Of hum, as a share of its size: the most that it changes from one cycle to the next, and the
/// least that is left in the bins' means.
constexpr double hum_change = 0.08, hum_in_bins = 0.5;

}  // namespace

ElectrodeCheck::ElectrodeCheck(double rate)
    : rate_(rate), stuck_{smoothing_step(stuck_tau_s, rate)} {}

void ElectrodeCheck::hear(double sample) {
  unchanged_s_ = sample == last_ ? unchanged_s_ + 1 / rate_ : 0;
  last_ = sample;
  stuck_(sample == least_ || sample == most_ || unchanged_s_ > longest_repeat_s ? 1 : 0);
  least_ = std::min(least_, sample);
  most_ = std::max(most_, sample);

  for (double left = bin_rate / rate_; left > 0;) {
    const double part = std::min(left, 1 - filled_);
    sum_ += part * sample;
    size_ += part * std::abs(sample - means_[0]);
    filled_ += part;
    left -= part;
    if (filled_ > 1 - 1e-9) end_bin();
  }
}

void ElectrodeCheck::end_bin() {
  std::ranges::rotate(means_, means_.end() - 1);
  std::ranges::rotate(sizes_, sizes_.end() - 1);
  means_[0] = sum_;
  sizes_[0] = size_;
  filled_ = sum_ = size_ = 0;

  const double centre = std::reduce(means_.begin(), means_.begin() + cycle_bins) / cycle_bins;
  double swing = 0;
  double change_50 = 0;
  double change_60 = 0;
  for (std::size_t i = 0; i < cycle_bins; ++i) {
    swing += std::abs(means_[i] - centre);
    change_50 += std::abs(means_[i] - means_[i + 12]);
    change_60 += std::abs(means_[i] - means_[i + 10]);
  }
  const bool is_hum = std::min(change_50, change_60) < hum_change * swing &&
                      swing > hum_in_bins * std::reduce(sizes_.begin(), sizes_.end());
  lone_hum_ = is_hum ? swing / cycle_bins : 0;
}

}  // namespace syrinx
