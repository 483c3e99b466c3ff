#include "server/experiment/tone_history.hpp"

#include <algorithm>

namespace syrinx {
namespace {

/// A pitch is steady if it stays within 60 cents for this long.
constexpr std::int64_t shortest_steady_ms = 16;
constexpr float widest_steady_ratio = 1.0353F;

}  // namespace

void ToneHistory::add(const Tone& tone, Frame now) {
  present_ = tone;
  for (const std::int64_t end = ms_at(now + 1); next_ms_ < end; ++next_ms_)
    samples_[next_ms_ % length_ms] = {static_cast<float>(tone.hz), static_cast<float>(tone.rms)};
}

std::pair<std::int64_t, std::int64_t> ToneHistory::kept(Frame first, Frame last) const {
  return {std::max({ms_at(first), next_ms_ - length_ms, std::int64_t{0}}),
          std::min(ms_at(last), next_ms_)};
}

std::optional<double> ToneHistory::level_db(Frame first, Frame last) const {
  const auto [from, to] = kept(first, last);
  double energy = 0;
  for (std::int64_t ms = from; ms < to; ++ms) energy += double{at(ms).rms} * at(ms).rms;
  if (energy == 0) return std::nullopt;
  return 10 * std::log10(energy / static_cast<double>(to - from));
}

double ToneHistory::steady_pitch(Frame first, Frame last, PitchBand band) const {
  const auto [from, to] = kept(first, last);
  std::int64_t best_from = from;
  std::int64_t best_length = 0;
  for (std::int64_t start = from; to - start > best_length; ++start) {
    float lowest = INFINITY;
    float highest = 0;
    std::int64_t end = start;
    for (; end < to && at(end).hz > 0 && band.holds(at(end).hz); ++end) {
      lowest = std::min(lowest, at(end).hz);
      highest = std::max(highest, at(end).hz);
      if (highest > widest_steady_ratio * lowest) break;
    }
    if (end - start <= best_length) continue;
    best_from = start;
    best_length = end - start;
  }
  if (best_length < shortest_steady_ms) return 0;
  double sum = 0;
  for (std::int64_t ms = best_from; ms < best_from + best_length; ++ms) sum += at(ms).hz;
  return sum / static_cast<double>(best_length);
}

}  // namespace syrinx
