#include "analysis/fit/sung_copy.hpp"

#include <algorithm>

namespace syrinx {
namespace {

/// By then the tract is silent, and the labia have settled for the next note.
constexpr std::size_t dying_away_ms = 60;
/// The tract takes its shape so long before a note.
constexpr std::size_t preparing_ms = 4;
constexpr std::size_t part_ms = 20;

}  // namespace

VoiceSettings for_listening(VoiceSettings voice) {
  voice.gain_db = listening_db;
  voice.ceiling_db = 0;
  return voice;
}

SungCopy::SungCopy(const Signal& gestures, const VoiceSettings& voice)
    : gestures_(gestures), voice_(for_listening(voice)), silence_(part_ms * samples_per_ms) {}

void SungCopy::rewind() {
  offline_ = std::make_unique<OfflineVoice>(voice_, gestures_.rate, analysis_rate);
  played_ms_ = rested_ms_ = 0;
}

std::span<const float> SungCopy::read() {
  const std::size_t first = played_ms_;
  const std::size_t count = std::min(part_ms, gestures_.frames() - first);
  if (count == 0) return {};
  for (; played_ms_ < first + count; ++played_ms_)
    rested_ms_ = rests(played_ms_) && rests(played_ms_ + preparing_ms) ? rested_ms_ + 1 : 0;
  if (rested_ms_ >= dying_away_ms + count) return std::span(silence_).first(count * samples_per_ms);
  return offline_->render(gestures_.slice(first, count));
}

bool SungCopy::rests(std::size_t ms) const {
  const std::vector<Channel>& channels = gestures_.layout.channels();
  for (std::size_t i = 0; i < channels.size() && ms < gestures_.frames(); ++i) {
    const bool is_pressure = channels[i] == Channel::alpha || channels[i] == Channel::alpha2;
    if (is_pressure && gestures_.samples[ms * channels.size() + i] < 0) return false;
  }
  return true;
}

}  // namespace syrinx
