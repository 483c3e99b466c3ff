#include "analysis/measure/recording.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/measure/clip_counter.hpp"
#include "protocol/bad_input.hpp"
#include "server/files/resampler.hpp"
#include "server/files/sound_file.hpp"

namespace syrinx {
namespace {

constexpr std::size_t frames_per_read = 8192;
constexpr double lowest_rate = 1000;
constexpr float largest_sample = 1e10F;  // Some programs store 32-bit integers as floats.

/// Under a Hann window, so that a tone adds nothing to it.
float mean_of(std::span<const float> samples) {
  double sum = 0;
  const auto count = static_cast<double>(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
    sum +=
        samples[i] * (1 - std::cos(2 * std::numbers::pi * static_cast<double>(i) / count)) / count;
  return static_cast<float>(sum);
}

}  // namespace

struct Recording::Pass {
  explicit Pass(const Path& path)
      : file(path), resampler(std::max(file.rate(), lowest_rate), analysis_rate) {}

  SoundFileReader file;
  Resampler resampler;
  ClipCounter clips;
  std::vector<float> mono;
  std::optional<float> offset;
};

Recording::Recording(Path path, const Excerpt& excerpt)
    : path_(std::move(path)), excerpt_(excerpt) {
  check_readable(path_);
  if (!std::filesystem::is_regular_file(path_))
    throw BadInput("{}: expected a file that can be read several times, not a pipe",
                   path_.string());
  if (excerpt.to_s && *excerpt.to_s <= excerpt.from_s)
    throw BadInput("expected --to after --from, got {} s to {} s", excerpt.from_s, *excerpt.to_s);
  rewind();
  const SoundFileReader& file = pass_->file;
  if (file.rate() < lowest_rate)
    throw BadInput("{}: expected a rate of at least {} Hz, got {}", path_.string(), lowest_rate,
                   file.rate());
  if (static_cast<std::size_t>(excerpt.channel) > file.channels())
    throw BadInput("{}: expected a channel from 1 to {}, got {}", path_.string(), file.channels(),
                   excerpt.channel);
  if (file.seconds() == 0)
    throw BadInput("{}: it is {}, and holds no sound", path_.string(),
                   file.truncated() ? "truncated" : "empty");
  if (excerpt.from_s >= file.seconds())
    throw BadInput("{}: expected --from before its end at {:.3f} s, got {} s", path_.string(),
                   file.seconds(), excerpt.from_s);
}

Recording::~Recording() = default;

void Recording::rewind() {
  pass_ = std::make_unique<Pass>(path_);
  pass_->file.skip_to(std::llround(excerpt_.from_s * pass_->file.rate()));
}

std::span<const float> Recording::read() {
  SoundFileReader& file = pass_->file;
  const double last = std::round(excerpt_.to_s.value_or(INFINITY) * file.rate());
  for (;;) {
    const auto wanted = static_cast<std::size_t>(
        std::clamp(last - static_cast<double>(file.position()), 0.0, double{frames_per_read}));
    const std::span<const float> frames = file.read(wanted);
    pass_->mono.clear();
    for (std::size_t i = excerpt_.channel - 1; i < frames.size(); i += file.channels()) {
      if (!(std::abs(frames[i]) < largest_sample))
        throw BadInput("{}: expected finite samples, got {} before {:.3f} s", name(), frames[i],
                       static_cast<double>(file.position()) / file.rate());
      pass_->clips.add(frames[i]);
      pass_->mono.push_back(frames[i]);
    }
    clipped_ = std::max(clipped_, pass_->clips.clipped());
    truncated_ = truncated_ || file.truncated();
    // An offset would be a step at each end of the sound, and so a click.
    if (!pass_->offset) pass_->offset = mean_of(pass_->mono);
    for (float& sample : pass_->mono) sample -= *pass_->offset;
    const std::span<const float> sound = pass_->resampler(pass_->mono);
    if (!sound.empty() || frames.empty()) return sound;
  }
}

std::vector<std::string> Recording::flaws() const {
  std::vector<std::string> flaws;
  if (truncated_)
    flaws.push_back(name() +
                    ": it is truncated, and ends before its header says; what there is was used");
  if (clipped_ > 0) {
    flaws.push_back(fmt::format(
        "{}: it is clipped, in {} samples or more, which adds harmonics that the bird did not sing",
        name(), clipped_));
  }
  return flaws;
}

std::string Recording::name() const {
  const std::size_t channels = pass_->file.channels();
  return path_.string() +
         (channels > 1 ? fmt::format(" (channel {} of {})", excerpt_.channel, channels) : "");
}

}  // namespace syrinx
