#include "analysis/measure/cached_sound.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_cached_samples = std::size_t{60} * analysis_rate;

}  // namespace

void CachedSound::rewind() {
  next_ = 0;
  if (state_ == State::whole) return;
  parts_.clear();
  samples_ = 0;
  source_.rewind();
}

std::span<const float> CachedSound::read() {
  if (state_ == State::whole)
    return next_ < parts_.size() ? parts_[next_++] : std::span<const float>();
  const std::span<const float> part = source_.read();
  samples_ += part.size();
  if (samples_ > most_cached_samples) {
    state_ = State::too_long;
    parts_.clear();
  }
  if (state_ == State::too_long) return part;
  if (part.empty())
    state_ = State::whole;
  else
    parts_.emplace_back(part.begin(), part.end());
  next_ = parts_.size();
  return part;
}

}  // namespace syrinx
