#include "server/engine/card_input.hpp"

#include <cmath>
#include <limits>

#include "server/dsp/limiter.hpp"

namespace syrinx {
namespace {

constexpr std::uint64_t card_take = std::numeric_limits<std::uint64_t>::max();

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
  if (routes == std::exchange(routes_, routes))
    transducer_.tune(settings.sensing());
  else
    transducer_ = {settings.sensing(), static_cast<double>(rate_)};
}

InputBlock* CardInput::convert(std::span<const float> frames, Frame first) {
  InputBlock& block = blocks_[spare_];
  std::array<Gesture, tile_frames> gestures;
  std::size_t count = 0;
  Frame first_hop = 0;
  Reading reading;
  heard_size_ = sound_size_ = 0;
  block.motif_turns.clear();
  block.shapes.clear();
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
    if (transducer_.sings_motif() != sang_motif) block.motif_turns.emplace_back(frame, !sang_motif);
    if (count == 0) first_hop = frame;
    gestures[count++] = *gesture;
    if (transducer_.shape() != nullptr && !reading.has_physiology())
      block.shapes.push_back(*transducer_.shape());
  }
  if (count == 0) return nullptr;
  block.gestures.assign(gestures.begin(), gestures.begin() + count);  // Within its capacity.
  block = {{first_hop, transducer_.hop(), std::move(block.gestures), std::move(block.motif_turns),
            std::move(block.shapes)},
           {},
           card_take};
  block.lent = false;
  spare_ = 1 - spare_;
  return &block;
}

std::optional<Signal> wired_channels(std::span<const float> frames, const VoiceSettings& settings,
                                     int rate) {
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
