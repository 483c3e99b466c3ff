#include "analysis/measure/sound_reader.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/denormals.hpp"

namespace syrinx {
namespace {

constexpr std::size_t frames_per_part = 8192;

}  // namespace

std::span<const float> MemorySound::read() {
  const auto part = samples_.subspan(played_, std::min(frames_per_part, samples_.size() - played_));
  played_ += part.size();
  return part;
}

void RenderedSound::rewind() {
  offline_ = std::make_unique<OfflineVoice>(voice_, signal_.rate, analysis_rate);
  played_ = 0;
}

std::span<const float> RenderedSound::read() {
  if (played_ >= signal_.frames()) return {};
  const auto frames = static_cast<std::size_t>(std::ceil(signal_.rate * max_block_s));
  const std::span<const float> sound = offline_->render(signal_.slice(played_, frames));
  played_ += frames;
  return sound;
}

SoundCursor::SoundCursor(SoundReader& reader) : reader_(reader), held_(lead_in) {
  reader_.rewind();
}

std::span<const float> SoundCursor::at(std::int64_t first, std::size_t count) {
  fill(first, first + static_cast<std::int64_t>(count));
  return std::span(held_).subspan(first - held_from_, count);
}

bool SoundCursor::ends_before(std::int64_t sample) {
  fill(sample - lead_in, sample + 1);
  return heard_ <= sample;
}

void SoundCursor::fill(std::int64_t keep_from, std::int64_t until) {
  while (held_from_ + std::ssize(held_) < until) {
    const auto stale = std::clamp<std::int64_t>(keep_from - held_from_, 0, std::ssize(held_));
    held_.erase(held_.begin(), held_.begin() + stale);
    held_from_ += stale;
    const std::span<const float> more = reader_.read();
    heard_ += std::ssize(more);
    if (more.empty()) held_.resize(held_.size() + frames_per_part);
    const DenormalsOff denormals_off;
    held_.insert(held_.end(), more.begin(), more.end());
    rumble_(std::span(held_).last(more.size()));
  }
}

}  // namespace syrinx
