#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <random>
#include <thread>

#include "protocol/bad_input.hpp"
#include "server/audio/jack_patch.hpp"
#include "server/audio/rtaudio_driver.hpp"
#include "server/audio/rtaudio_stream.hpp"

namespace syrinx {
namespace {

constexpr const char* plain_name = "syrinxd";

std::size_t daemons_in_jack() {
  return std::ranges::count_if(jack_devices(Direction::input), [](const Device& client) {
    return client.name.starts_with(plain_name);
  });
}

/// RtAudio would take a device's name for a regular expression. So it only plays into ports of its
/// own, and a second client wires those.
class RtAudioJack final : public RtAudioDriver {
 public:
  RtAudioJack(const Wiring& wiring, const AudioOptions& options)
      : RtAudioDriver(wiring, options), patch_(*this, "syrinx-wiring") {
    // RtAudio does not tell when JACK has given it another name, and the ports of the name that it
    // asked for would then be another cage's.
    std::optional<RtAudioStream::Request> granted;
    if (daemons_in_jack() == 0) granted = start(plain_name);
    if (!granted || daemons_in_jack() != 1)
      granted = start(fmt::format("{}-{:08x}", plain_name, std::random_device()()));
    const auto ports = [&](Direction direction, std::size_t count) {
      std::vector<std::string> names;
      while (names.size() < count)
        names.push_back(granted->name + ':' + jack_port_label(direction, names.size()));
      return names;
    };
    const JackPatch::Graph graph = patch_.wire(ports(Direction::output, format().channels),
                                               ports(Direction::input, format().inputs));
    if (graph.block != granted->block)
      throw BadInput("RtAudio cannot follow PipeWire to its period: expected --block {}",
                     graph.block);
    set_period(graph.rate, graph.block);
    set_latency(graph.output_latency, wiring.input ? graph.input_latency + graph.block : 0);
  }

  RtAudioJack(const RtAudioJack&) = delete;
  RtAudioJack& operator=(const RtAudioJack&) = delete;

  /// If the server has stopped, RtAudio may be closing the stream already.
  ~RtAudioJack() override {
    stream_.forbid_closing_itself();
    if (!patch_.leave()) std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }

 private:
  /// It connects nothing, but crashes unless it is given a device whose name matches a port.
  RtAudioStream::Listed any_device_with(std::size_t RtAudioStream::Listed::* channels) {
    const auto found =
        stream_.find([&](const RtAudioStream::Listed& each) { return each.*channels > 0; });
    if (!found)
      throw BadInput("RtAudio reads the names of JACK's devices as patterns, and finds none");
    return *found;
  }

  RtAudioStream::Request start(const std::string& name) {
    stream_.close();
    const RtAudioStream::Listed output = any_device_with(&RtAudioStream::Listed::outputs);
    RtAudioStream::Request request{
        .output = {output.id, format().channels}, .rate = output.rate, .name = name};
    if (format().inputs > 0)
      request.input = {any_device_with(&RtAudioStream::Listed::inputs).id, format().inputs};
    request =
        stream_.open(request, [this](std::span<float> speakers, std::span<const float> input) {
          play(speakers, input, steady_seconds());
        });
    stream_.start();
    return request;
  }

  JackPatch patch_;
  RtAudioStream stream_{Transport::jack};
};

}  // namespace

std::unique_ptr<Driver> open_jack_through_rtaudio(const Wiring& wiring,
                                                  const AudioOptions& options) {
  return std::make_unique<RtAudioJack>(wiring, options);
}

}  // namespace syrinx
