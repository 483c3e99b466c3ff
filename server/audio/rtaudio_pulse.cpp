#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/audio/pulse_guard.hpp"
#include "server/audio/rtaudio_driver.hpp"
#include "server/audio/rtaudio_stream.hpp"

namespace syrinx {
namespace {

/// RtAudio passes no map of channels, so the server takes its own, which has six at most.
constexpr std::size_t most_mapped_channels = 6;

bool is_mono_or_stereo(const Device& device) {
  return device.channel_names.size() == 1 ||
         device.channel_names == std::vector<std::string>{"front-left", "front-right"};
}

/// The input has a stream to itself. In one of both directions, whatever it had waited at the
/// start, or through a dropout, would stay in the loop for good.
class RtAudioPulse final : public RtAudioDriver {
 public:
  RtAudioPulse(const Wiring& wiring, const AudioOptions& options)
      : RtAudioDriver(wiring, options), guard_(*this, options) {
    if (!wiring.output.server.empty()) throw BadInput("RtAudio can reach only the usual server");
    const bool is_remixed =
        !is_mono_or_stereo(wiring.output) || (wiring.input && !is_mono_or_stereo(*wiring.input));
    set_hazard(is_remixed
                   ? "RtAudio lets PulseAudio mix this device's channels into each other"
                   : "RtAudio lets PulseAudio move its sound to another device when this one goes");
    const std::size_t buffer_frames = pulse_buffer_frames(options);
    set_period(options.rate, options.block);
    const std::size_t periods = buffer_frames / options.block;
    if (wiring.input) {
      RtAudioStream& recording = recording_.emplace(Transport::pulse);
      const auto source =
          end_for(recording, *wiring.input, Direction::input, format().inputs, options);
      listen_through(recording, {{}, source, options.rate, options.block, periods},
                     2 * buffer_frames);
    }
    const auto sink =
        end_for(stream_, wiring.output, Direction::output, format().channels, options);
    stream_.open({sink, {}, options.rate, options.block, periods},
                 [this, buffer_frames](std::span<float> output, std::span<const float> /*input*/) {
                   set_latency(buffer_frames + format().block + guard_.sink_frames());
                   play(output, {}, steady_seconds());
                 });
    stream_.start();
    await_periods(4 * periods);
  }

 private:
  /// RtAudio knows a device only by its description.
  static RtAudioStream::Request::End end_for(RtAudioStream& stream, const Device& device,
                                             Direction direction, std::size_t channels,
                                             const AudioOptions& options) {
    if (channels > most_mapped_channels)
      throw BadInput("RtAudio opens at most {} channels of PulseAudio", most_mapped_channels);
    const std::vector<Device> present = pulse_devices(direction, options);
    const auto own = std::ranges::find(present, device.address, &Device::address);
    if (own == present.end()) throw BadInput("'{}' has gone", device.address);
    const auto listed = stream.find(
        [&](const RtAudioStream::Listed& each) { return each.name == own->description; });
    if (!listed || std::ranges::count(present, own->description, &Device::description) > 1)
      throw BadInput("RtAudio cannot tell it from another that is described as '{}'",
                     own->description);
    return {listed->id, std::max(channels, std::min<std::size_t>(own->channels, 2))};
  }

  PulseGuard guard_;
  // Last, so that their threads end first.
  std::optional<RtAudioStream> recording_;
  RtAudioStream stream_{Transport::pulse};
};

}  // namespace

std::unique_ptr<Driver> open_pulse_through_rtaudio(const Wiring& wiring,
                                                   const AudioOptions& options) {
  return std::make_unique<RtAudioPulse>(wiring, options);
}

}  // namespace syrinx
