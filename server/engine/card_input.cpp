#include "server/engine/card_input.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/dsp/limiter.hpp"

namespace syrinx {
namespace {

constexpr std::uint64_t card_take = std::numeric_limits<std::uint64_t>::max();
static_assert(raw_channels.back() == Channel::sound);

InputBlock roomy_block() {
  return {{0, 1, std::vector<Gesture>(tile_frames), decltype(GestureRun::motif_turns)(tile_frames),
           std::vector<TractShape>(tile_frames)},
          {}};
}

}  // namespace

CardInput::CardInput(int rate, std::size_t channels)
    : rate_(rate),
      channels_(channels),
      transducer_(VoiceSettings().sensing(), rate),
      blocks_{roomy_block(), roomy_block()} {
  measure_tables();
}

void CardInput::tune(const VoiceSettings& settings) {
  Routes routes = settings.inputs();
  std::ranges::replace_if(
      routes, [this](int route) { return std::cmp_greater(route, channels_); }, 0);
  last_gesture_ = {};
  if (routes == std::exchange(routes_, routes))
    transducer_.tune(settings.sensing());
  else
    transducer_ = {settings.sensing(), static_cast<double>(rate_)};
}

InputBlock* CardInput::convert(std::span<const float> frames, Frame first) {
  InputBlock& block = blocks_[spare_];
  block.gestures.clear();  // All three stay within their capacity.
  block.motif_turns.clear();
  block.shapes.clear();
  if (has_physiology())
    convert_frames(frames, first);
  else
    convert_sound(frames, first);
  if (block.gestures.empty()) return nullptr;
  // One gesture that stands still takes fewer turns than several, and sounds the same.
  const bool is_still = block.shapes.empty() && std::ranges::count(block.gestures, last_gesture_) ==
                                                    std::ssize(block.gestures);
  last_gesture_ = block.gestures.back();
  block.stride = transducer_.hop() * (is_still ? std::ssize(block.gestures) : 1);
  if (is_still) block.gestures.resize(1);
  block = {std::move(static_cast<GestureRun&>(block)), {}, card_take};
  block.lent = false;
  spare_ = 1 - spare_;
  return &block;
}

void CardInput::convert_frames(std::span<const float> frames, Frame first) {
  Reading reading;
  heard_size_ = sound_size_ = 0;
  for (Frame frame = first; !frames.empty(); ++frame, frames = frames.subspan(channels_)) {
    for (std::size_t i = 0; i < routes_.size(); ++i) {
      const float sample = routes_[i] > 0 ? frames[routes_[i] - 1] : 0;
      heard_[heard_size_++] = sample;
      // Under JACK it comes from another program, and can be anything.
      if (routes_[i] > 0) *reading[raw_channels[i]] = finite_or_zero(sample);
    }
    if (reading.sound) sound_[sound_size_++] = *reading.sound;
    const bool sang_motif = transducer_.sings_motif();
    const std::optional<Gesture> gesture = transducer_(reading, frame, clamp_);
    if (!gesture) continue;
    if (transducer_.sings_motif() != sang_motif)
      blocks_[spare_].motif_turns.emplace_back(frame, !sang_motif);
    add_hop(*gesture, frame);
  }
}

void CardInput::convert_sound(std::span<const float> frames, Frame first) {
  heard_size_ = sound_size_ = frames.size() / channels_;
  const float* samples = &frames[routes_.back() - 1];
  for (std::size_t i = 0; i < heard_size_; ++i) heard_[i] = samples[i * channels_];
  std::ranges::transform(heard(), sound_.begin(), finite_or_zero);
  const auto hop = static_cast<std::size_t>(transducer_.hop());
  std::size_t done = 0;
  for (std::size_t i = (hop - first % hop) % hop; i < sound_size_; i += hop) {
    transducer_.hear(sound().subspan(done, i + 1 - done), clamp_);
    done = i + 1;
    add_hop(transducer_.gesture_of_sound(clamp_), first + static_cast<Frame>(i));
    if (transducer_.shape() != nullptr) blocks_[spare_].shapes.push_back(*transducer_.shape());
  }
  transducer_.hear(sound().subspan(done), clamp_);
}

void CardInput::add_hop(const Gesture& gesture, Frame frame) {
  InputBlock& block = blocks_[spare_];
  if (block.gestures.empty()) block.first = frame;
  block.gestures.push_back(gesture);
}

std::optional<Signal> wired_channels(Feed feed, std::span<const float> frames,
                                     const VoiceSettings& settings, int rate) {
  if (feed == Feed::card_sound)
    return Signal{
        Layout({Channel::sound}), static_cast<float>(rate), {frames.begin(), frames.end()}};
  if (feed != Feed::card_input) return std::nullopt;
  const std::array inputs = settings.inputs();
  std::vector<Channel> channels;
  std::vector<float> samples;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (inputs[i % inputs.size()] == 0) continue;
    if (i < inputs.size()) channels.push_back(raw_channels[i]);
    samples.push_back(frames[i]);
  }
  if (channels.empty()) return std::nullopt;
  return Signal{Layout(std::move(channels)), static_cast<float>(rate), std::move(samples)};
}

}  // namespace syrinx
