#include "server/gesture/muscle_level.hpp"

#include <algorithm>
#include <utility>

namespace syrinx {
namespace {

constexpr std::size_t rest_block_ms = 10, rest_memory_ms = 15000;
constexpr double working_share = 0.25;  // Of the stretch's peak.
constexpr double longest_pause_s = 1.5;
/// A weaker stretch is breathing or a heartbeat, unless the resting level has fallen with it.
constexpr double weakest_song = 0.4, least_contrast = 10;
/// A peak this far over the usual one counts at once.
constexpr double sudden_rise = 1.5;
/// Peaks vary this much by chance, so a change under the first is ignored, and one over the second
/// counts in full.
constexpr double chance_change = 0.05, sure_change = 0.15;

}  // namespace

std::optional<double> ContractionPeaks::add(double rectified, double stretch_s) {
  strength_(rectified);
  block_sum_ += rectified;
  if (++ms_ % rest_block_ms == 0)
    rests_[0] = std::min(rests_[0], std::exchange(block_sum_, 0) / rest_block_ms);
  if (ms_ % rest_memory_ms == 0) rests_ = {INFINITY, rests_[0]};

  peak_ = std::max(peak_, strength());
  if (!contracts() || strength() < working_share * peak_) {
    paused_s_ += 0.001;
    if (paused_s_ > longest_pause_s) drop_stretch();
    return std::nullopt;
  }
  paused_s_ = 0;
  worked_s_ += 0.001;
  if (worked_s_ < stretch_s) return std::nullopt;
  worked_s_ = 0;
  return std::exchange(peak_, 0);
}

void MuscleLevel::add(double rectified, const CalibratedLevel& calibrated) {
  const std::optional<double> peak = peaks_.add(rectified, calibrated.stretch_s);
  if (calibrated.peak <= 0) {
    scale_ = 1;
    return;
  }
  const double expected = count_ > 0 ? usual_peak_ : calibrated.peak;
  const double contrast =
      std::max(calibrated.peak / std::max(2 * calibrated.rest, 1e-30), least_contrast);
  if (peak && (*peak > weakest_song * expected || *peak > contrast * peaks_.rest()))
    remember(*peak);

  // Until a whole stretch has been heard, only a rise can be known.
  first_peak_ = std::max(first_peak_, peaks_.peak());
  const double level = count_ == 0 ? std::max(first_peak_, calibrated.peak)
                                   : std::max(usual_peak_, peaks_.peak() / sudden_rise);
  const double change = std::log(level / calibrated.peak);
  scale_ = std::exp(
      change *
      std::clamp((std::abs(change) - chance_change) / (sure_change - chance_change), 0.0, 1.0));
}

void MuscleLevel::drop_stretch() {
  peaks_.drop_stretch();
  first_peak_ = 0;
}

void MuscleLevel::remember(double peak) {
  recent_[count_++ % recent_.size()] = peak;
  std::array sorted = recent_;
  const std::span held = std::span(sorted).first(std::min(count_, sorted.size()));
  std::ranges::sort(held);
  usual_peak_ = held[upper_quartile(held.size())];
}

}  // namespace syrinx
