#include "server/status/scope.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/engine/card_input.hpp"
#include "server/gesture/normal_form_table.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {
namespace {

constexpr int points_a_second = 500;

}  // namespace

void Scope::add_feed(Feed feed, Frame first, std::span<const float> samples,
                     const VoiceSettings& settings) {
  // A `render` can run hundreds of times as fast as a page can follow.
  if (std::ssize(slice_.sound) > rate_) {
    anchored_ = false;
    return;
  }
  if (feed == Feed::watched_sound) add_sound(first, samples);
  if (const std::optional<Signal> wired = wired_channels(feed, samples, settings, rate_))
    add_input(*wired, first, settings);
  if (feed != Feed::watched_gesture || end() < next_gesture_) return;
  next_gesture_ = end() + rate_ / points_a_second;
  std::ranges::copy(samples, slice_.gestures.emplace_back(end(), Gesture{}).second.begin());
}

/// A short hole is silence. After a longer one, or a fresh start, it goes on where it was.
void Scope::add_sound(Frame first, std::span<const float> samples) {
  const Frame hole = first + offset_ - end();
  if (std::exchange(anchored_, true) && hole >= 0 && hole < rate_)
    slice_.sound.resize(slice_.sound.size() + hole);
  else
    offset_ = end() - first;
  slice_.sound.insert(slice_.sound.end(), samples.begin(), samples.end());
}

void Scope::add_input(const Signal& block, Frame first, const VoiceSettings& settings) {
  if (!anchored_) return;
  if (block.layout.has(Channel::sound)) add_sung(block, first + offset_);
  const auto hop = static_cast<std::size_t>(std::max(block.rate / points_a_second, 1.0F));
  if (block.rate != std::exchange(input_rate_, block.rate))
    gate_.emplace(block.rate, static_cast<double>(hop) / block.rate);
  const Sensing sensing = settings.sensing();
  for (Muscle& muscle : muscles_) muscle.tune(sensing, block.rate);

  const float* sample = block.samples.data();
  for (std::size_t i = 0; i < block.frames(); ++i) {
    const bool kept = input_frames_++ % hop == 0;
    const auto keep = [&](std::string_view name, double value) {
      if (kept)
        slice_.inputs[name].push_back(
            {first + offset_ + std::llround(static_cast<double>(i) * rate_ / block.rate),
             static_cast<float>(value)});
    };
    for (const Channel channel : block.layout.channels()) {
      double value = activity(channel, *sample++);
      if (channel == Channel::sound && gate_) {
        gate_->hear(value);
        value = gate_->envelope();
        if (kept) gate_->update(sensing);
        keep("gate", gate_->opening());
      }
      if (channel != Channel::skipped) keep(name_of(channel), value);
    }
  }
}

/// Only for a picture, so it is resampled along straight lines. A block that comes within a
/// millisecond of the last one's end is joined on to it.
void Scope::add_sung(const Signal& block, Frame first) {
  const double step = static_cast<double>(rate_) / block.rate;
  if (std::abs(static_cast<double>(first) - step - sung_at_) > rate_ / 1000.0)
    sung_at_ = static_cast<double>(first) - step;
  for (const float sample : block.channel(Channel::sound)) {
    const double from = std::exchange(sung_at_, sung_at_ + step);
    for (auto frame = static_cast<Frame>(std::floor(from)) + 1;
         static_cast<double>(frame) <= sung_at_; ++frame) {
      const Frame place = frame - slice_.first;
      if (place < 0 || place > Frame{3} * rate_) continue;
      if (place >= std::ssize(sung_)) sung_.resize(place + 1);
      sung_[place] = std::lerp(last_sung_, sample,
                               static_cast<float>((static_cast<double>(frame) - from) / step));
    }
    last_sung_ = sample;
  }
}

/// Any other channel passes as it is.
double Scope::activity(Channel channel, double sample) {
  if (channel == Channel::emg_left) return muscles_[left_side](sample);
  return channel == Channel::emg_right ? muscles_[right_side](sample) : sample;
}

void Scope::add_held(request::ChannelValue held) {
  std::vector<Slice::Sample>& trace = slice_.inputs[name_of(held.channel)];
  if (!trace.empty() && trace.back().frame == end()) trace.pop_back();
  trace.push_back({end(), held.value});
}

void Scope::add_event(const Event& event) {
  if (const auto* sung = std::get_if<event::Rendition>(&event.what))
    slice_.renditions.push_back({event.at + offset_, std::string(sung->label), sung->hz,
                                 sung->threshold_hz(), sung->trigger > 0, sung->is_hit});
  if (const auto* began = std::get_if<event::Trial>(&event.what))
    slice_.marks.push_back(
        {event.at + offset_, began->trial, true, began->is_catch, began->is_hit});
  if (const auto* ended = std::get_if<event::TrialEnded>(&event.what))
    slice_.marks.push_back({event.at + offset_, ended->trial, false, false, false});
}

Slice Scope::cut() {
  if (!sung_.empty()) {
    sung_.resize(std::max(sung_.size(), slice_.sound.size()));
    slice_.sung.assign(sung_.begin(), sung_.begin() + std::ssize(slice_.sound));
    sung_.erase(sung_.begin(), sung_.begin() + std::ssize(slice_.sound));
  }
  Slice next;
  next.first = end();
  return std::exchange(slice_, std::move(next));
}

}  // namespace syrinx
