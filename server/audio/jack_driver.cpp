#include "server/audio/jack_driver.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/audio/jack_patch.hpp"

namespace syrinx {
namespace {

class JackDriver final : public Driver {
 public:
  JackDriver(const Wiring& wiring, const AudioOptions& options)
      : Driver(wiring, options, "libjack"),
        patch_(*this, "syrinxd", [this](jack_nframes_t frames) { on_period(frames); }) {
    const auto speakers = add_ports(outputs_, Direction::output, format().channels);
    const auto sources = add_ports(inputs_, Direction::input, format().inputs);
    const JackPatch::Graph graph = patch_.wire(speakers, sources);
    set_period(graph.rate, graph.block);
    set_latency(graph.output_latency, graph.input_latency);
    output_frames_.resize(graph.block * outputs_.size());
    input_frames_.resize(graph.block * inputs_.size());
    ready_ = true;
  }

 private:
  /// Returns their whole names.
  std::vector<std::string> add_ports(std::vector<jack_port_t*>& ports, Direction direction,
                                     std::size_t count) {
    std::vector<std::string> names;
    while (ports.size() < count) {
      ports.push_back(jack_port_register(
          patch_.client(), jack_port_label(direction, ports.size()).c_str(),
          JACK_DEFAULT_AUDIO_TYPE,
          direction == Direction::output ? JackPortIsOutput : JackPortIsInput, 0));
      if (ports.back() == nullptr) throw BadInput("its server has no room for more ports");
      names.emplace_back(jack_port_name(ports.back()));
    }
    return names;
  }

  void on_period(jack_nframes_t frames) {
    const double time = steady_seconds();
    const auto buffer = [frames](jack_port_t* port) {
      return std::span(static_cast<float*>(jack_port_get_buffer(port, frames)), frames);
    };
    if (!ready_ || frames != format().block) {
      for (jack_port_t* port : outputs_) std::ranges::fill(buffer(port), 0.0F);
      return;
    }
    for (std::size_t channel = 0; channel < inputs_.size(); ++channel) {
      const std::span samples = buffer(inputs_[channel]);
      for (std::size_t i = 0; i < frames; ++i)
        input_frames_[i * inputs_.size() + channel] = samples[i];
    }
    play(output_frames_, input_frames_, time);
    for (std::size_t channel = 0; channel < outputs_.size(); ++channel) {
      const std::span samples = buffer(outputs_[channel]);
      for (std::size_t i = 0; i < frames; ++i)
        samples[i] = output_frames_[i * outputs_.size() + channel];
    }
  }

  std::vector<jack_port_t*> outputs_, inputs_;
  std::vector<float> output_frames_, input_frames_;
  std::atomic<bool> ready_ = false;
  JackPatch patch_;  ///< Last, so that its threads end first.
};

}  // namespace

std::unique_ptr<Driver> open_through_libjack(const Wiring& wiring, const AudioOptions& options) {
  return std::make_unique<JackDriver>(wiring, options);
}

}  // namespace syrinx
