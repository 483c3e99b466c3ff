#include "server/engine/direct_source.hpp"

#include <algorithm>
#include <cmath>

#include "server/dsp/frames.hpp"
#include "server/dsp/limiter.hpp"

namespace syrinx {
namespace {

constexpr double input_fade_ms = 3;
constexpr Frame hops_between_recentrings = 50;
/// Far over any ceiling, and low enough that no sum of squares overflows.
constexpr float loudest_input = 1e6F;

}  // namespace

DirectSource::Controls::Controls(const Alteration& alteration)
    : ratio(std::exp2(alteration.shift_cents / 1200)),
      gain(static_cast<float>(direct_gain(alteration))),
      share(static_cast<float>(alteration.direct)) {}

DirectSource::DirectSource(Slot slot, double rate, EngineSink& sink, const VoiceSetup& setup,
                           bool at_opening)
    : slot_(slot),
      rate_(rate),
      sink_(&sink),
      recorded_(setup.recorded),
      is_replay_(setup.steered),
      fades_in_(!at_opening || !setup.runs_direct()),
      hop_frames_(frames_in(HowlDetector::hop_s, rate)),
      guard_(rate),
      tap_(slot, sink),
      stream_(slot, rate, sink, at_opening),
      waiting_(frames_in_ms(longest_direct_delay_ms, rate) + 1),
      shifter_(rate),
      howl_(rate) {}

void DirectSource::supply(std::span<const float> samples, Frame first) {
  supplied_ = samples;
  supplied_first_ = first;
}

/// Between songs the shifter forgets its past, so that a record kept by bouts can be replayed.
std::optional<HowlStage> DirectSource::tick(bool bird_sings, double full_level, Frame now) {
  if (std::exchange(ticked_at_, now) == now) return std::nullopt;
  if (!bird_sings && now / hop_frames_ % hops_between_recentrings == 0)
    shifter_.recentre_at(now + hop_frames_);
  return howl_.check(full_level);
}

std::span<const float> DirectSource::mix_into(std::span<float> sound, Frame first,
                                              const AlterationRamp& alteration,
                                              const VoiceSettings& settings) {
  const std::span input = std::span(input_).first(sound.size());
  take_input(input, first, settings);
  if (recorded_) sink_->on_audio(slot_, Feed::direct_input, first, input);

  if (alteration.to != settled_) controls_ = Controls(settled_ = alteration.to);
  howl_.push(input);
  if (first >= alteration.easing.ends() && controls_.share == 0 && controls_.ratio == 1 &&
      shifter_.is_centred()) {
    shifter_.skip(input);
    return input;
  }
  for (std::size_t i = 0; i < sound.size(); ++i) {
    const Frame frame = first + static_cast<Frame>(i);
    const Controls now =
        frame < alteration.easing.ends() ? Controls(alteration.at(frame)) : controls_;
    sound[i] = std::lerp(sound[i], now.gain * shifter_(input[i], now.ratio, frame), now.share);
  }
  return input;
}

std::span<const float> DirectSource::supplied_from(Frame first) const {
  if (first < supplied_first_ || first - supplied_first_ >= std::ssize(supplied_)) return {};
  return supplied_.subspan(first - supplied_first_);
}

void DirectSource::listen(std::size_t frames, Frame first) {
  const std::span<const float> supplied = supplied_from(first);
  is_resampled_ = supplied.empty();
  if (!is_resampled_) std::copy_n(supplied.begin(), frames, microphone_.begin());
  for (std::size_t i = 0; is_resampled_ && i < frames; ++i) {
    microphone_[i] = stream_.next(first + static_cast<Frame>(i));
    resampling_frames_[i] = stream_.delay();
  }
  const std::span heard = std::span(microphone_).first(frames);
  if (dot(heard, heard) < loudest_input) return;
  for (float& sample : heard)
    sample = std::clamp(finite_or_zero(sample), -loudest_input, loudest_input);
}

std::span<const float> DirectSource::tap_loop(std::span<const float> played, Frame first) {
  const std::span heard = std::span(microphone_).first(played.size());
  tap_.add(played, heard, first, is_resampled_ ? std::lround(resampling_frames_[0]) : 0);
  return heard;
}

void DirectSource::take_input(std::span<float> input, Frame first, const VoiceSettings& settings) {
  if (is_replay_) {  // What is supplied has been through all that follows here.
    const std::span<const float> supplied = supplied_from(first);
    std::ranges::fill(input, 0.0F);
    std::ranges::copy(supplied.first(std::min(supplied.size(), input.size())), input.begin());
    return;
  }
  if (!fade_in_) fade_in_ = {first, fades_in_ ? frames_in_ms(input_fade_ms, rate_) : 0};
  const Easing fade_in = *fade_in_;
  listen(input.size(), first);
  guard(input, first);
  const auto is_aimed = [&](double frames) {
    return aimed_ == std::pair{settings.direct_delay_ms, frames};
  };
  if (wait_frames_ == 0 && first >= std::max(fade_in.ends(), wait_crossfade_.ends()) &&
      (is_resampled_
           ? std::ranges::all_of(std::span(resampling_frames_).first(input.size()), is_aimed)
           : is_aimed(0))) {
    waiting_.push(input);
    return;
  }
  for (std::size_t i = 0; i < input.size(); ++i) {
    const Frame frame = first + static_cast<Frame>(i);
    const float sample = input[i];
    waiting_.push(frame < fade_in.ends() ? sample * static_cast<float>(fade_in.at(frame)) : sample);
    aim_delay(settings.direct_delay_ms, is_resampled_ ? resampling_frames_[i] : 0, frame);
    input[i] = waiting_.last(1, wait_frames_).front();
    if (frame < wait_crossfade_.ends())
      input[i] = std::lerp(waiting_.last(1, old_wait_frames_).front(), input[i],
                           static_cast<float>(wait_crossfade_.at(frame)));
  }
}

void DirectSource::guard(std::span<float> input, Frame first) {
  std::copy_n(microphone_.begin(), input.size(), input.begin());
  while (!input.empty()) {
    const std::span part = input.first(std::min(input.size(), guard_.room()));
    const MicrophoneFault fault = guard_.fault();
    guard_.process(part);
    first += std::ssize(part);
    if (guard_.fault() != fault) sink_->on_event(slot_, {first, event::Microphone{guard_.fault()}});
    input = input.subspan(part.size());
  }
}

void DirectSource::aim_delay(double wanted_ms, double resampling_frames, Frame now) {
  const std::pair aim{wanted_ms, resampling_frames};
  if (aim == aimed_ || now < wait_crossfade_.ends()) return;
  aimed_ = aim;
  const double own_frames = static_cast<double>(shifter_.nominal_delay()) + resampling_frames;
  const auto wait =
      static_cast<std::size_t>(std::lround(std::max(wanted_ms / 1000 * rate_ - own_frames, 0.0)));
  if (wait != wait_frames_ && now > fade_in_.value_or(Easing{now}).begins)
    wait_crossfade_ = {now, frames_in_ms(input_fade_ms, rate_)};
  old_wait_frames_ = std::exchange(wait_frames_, wait);
  sink_->on_event(
      slot_, {now, event::DirectDelay{1000 * (own_frames + static_cast<double>(wait)) / rate_,
                                      std::llround(resampling_frames) + static_cast<Frame>(wait)}});
}

}  // namespace syrinx
