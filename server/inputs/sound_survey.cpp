#include "server/inputs/sound_survey.hpp"

#include <fmt/core.h>

#include <utility>

#include "server/dsp/denormals.hpp"

namespace syrinx {
namespace {

constexpr double lowest_song_hz = 300, highest_song_hz = 11000;

}  // namespace

SoundSurvey::SoundSurvey(double rate, std::size_t channels, std::size_t channel)
    : channel_(channel),
      block_frames_(static_cast<std::size_t>(rate / 100) + 1),
      has_high_band_(rate > 2.5 * highest_song_hz),
      meters_(channels, {Highpass(lowest_song_hz, rate)}) {
  meters_.push_back({Highpass(highest_song_hz, rate)});
}

void SoundSurvey::add(std::span<const float> frames) {
  const DenormalsOff denormals_off;
  const std::size_t channels = meters_.size() - 1;
  for (; !frames.empty(); frames = frames.subspan(channels)) {
    clips_.add(frames[channel_]);
    const bool ends_block = frames_ % block_frames_ == block_frames_ - 1;
    for (std::size_t i = 0; i < meters_.size(); ++i) {
      Meter& meter = meters_[i];
      const float sample = frames[i < channels ? i : channel_];
      if (frames_ == 0) meter.filter.settle_on(sample);
      const double heard = meter.filter(sample);
      meter.sum += heard * heard;
      if (!ends_block) continue;
      meter.most = std::max(meter.most, meter.sum);
      meter.total += std::exchange(meter.sum, 0);
    }
    ++frames_;
  }
}

std::string SoundSurvey::clipping() const {
  if (clips_.clipped() == 0) return "";
  return fmt::format(
      "it is clipped, in {} samples or more, which adds harmonics that the bird did not sing",
      clips_.clipped());
}

std::string SoundSurvey::louder_channel() const {
  const auto loudest =
      std::max_element(meters_.begin(), meters_.end() - 1,
                       [](const Meter& a, const Meter& b) { return a.most < b.most; });
  if (loudest->most <= 100 * meters_[channel_].most) return "";
  return fmt::format("channel {0} is far louder; if the song is there, give --channel {0}",
                     loudest - meters_.begin() + 1);
}

/// Hiss has as much up there, but does not come and go.
std::string SoundSurvey::ultrasound() const {
  const Meter& high = meters_.back();
  const double blocks = static_cast<double>(frames_) / static_cast<double>(block_frames_);
  const bool is_all = high.total > 0.9 * meters_[channel_].total;
  const bool is_loudest =
      high.most > 0.6 * meters_[channel_].most && high.most > 2 * high.total / blocks;
  if (!has_high_band_ || !(is_all || is_loudest)) return "";
  return "its loudest sound lies above 11 kHz, and the model sings no higher than 10 kHz";
}

}  // namespace syrinx
