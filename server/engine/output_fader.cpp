#include "server/engine/output_fader.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "server/engine/settings.hpp"

namespace syrinx {

float Panning::gain_in(std::size_t channel, std::size_t channels) const {
  if (output == every_output) return 1;
  if (output == no_output || std::cmp_greater(output, channels)) return 0;
  const auto steps = static_cast<std::size_t>(pan);
  const std::size_t behind = (output - 1 + steps) % channels;
  if (channels == 1) return 1;
  const double angle = std::numbers::pi / 2 * (pan - static_cast<double>(steps));
  if (channel == behind) return static_cast<float>(std::cos(angle));
  return channel == (behind + 1) % channels ? static_cast<float>(std::sin(angle)) : 0;
}

void OutputFader::aim(Panning panning, Frame frames) {
  wanted_ = panning;
  wanted_frames_ = frames;
  if (frames > 0) return;
  to_ = panning;
  left_ = 0;
}

void OutputFader::mix(const Tile& sound, std::size_t frames, std::span<Tile> buses) {
  if (is_settled()) {
    if (to_.output == every_output) {
      for (Tile& bus : buses) add_to(bus, sound);
    }
    if (to_.output > 0 && std::cmp_less_equal(to_.output, buses.size()))
      add_to(buses[to_.output - 1], sound);
    return;
  }
  for (std::size_t first = 0; first < frames;) {
    if (left_ == 0 && wanted_ != to_) {
      from_ = std::exchange(to_, wanted_);
      left_ = frames_ = wanted_frames_;
    }
    const std::size_t count = std::min<std::size_t>(frames - first, left_ > 0 ? left_ : frames);
    for (std::size_t channel = 0; channel < buses.size(); ++channel) {
      const float gain = to_.gain_in(channel, buses.size());
      const float step =
          left_ > 0 ? (from_.gain_in(channel, buses.size()) - gain) / static_cast<float>(frames_)
                    : 0;
      for (std::size_t i = 0; i < count && (gain != 0 || step != 0); ++i)
        buses[channel][first + i] +=
            (gain + step * static_cast<float>(left_ - static_cast<Frame>(i))) * sound[first + i];
    }
    left_ = std::max<Frame>(left_ - static_cast<Frame>(count), 0);
    first += count;
  }
}

}  // namespace syrinx
