#include "server/audio/jack_driver.hpp"

#include <fmt/core.h>
#include <jack/jack.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

using JackClient =
    std::unique_ptr<jack_client_t,
                    decltype([](jack_client_t* client) { jack_client_close(client); })>;

JackClient join_jack(const char* name) {
  return JackClient(jack_client_open(name, JackNoStartServer, nullptr));
}

std::size_t latency_of(jack_port_t* port, Direction direction) {
  jack_latency_range_t range{};
  if (port != nullptr) {
    jack_port_get_latency_range(
        port, direction == Direction::output ? JackPlaybackLatency : JackCaptureLatency, &range);
  }
  return range.min;
}

std::vector<std::string> port_names(jack_client_t* client, unsigned long flags) {
  const char** list = jack_get_ports(client, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags);
  std::vector<std::string> names;
  for (const char* const* name = list; name != nullptr && *name != nullptr; ++name)
    names.emplace_back(*name);
  if (list != nullptr) jack_free(static_cast<void*>(list));
  return names;
}

std::string client_of(const std::string& port) { return port.substr(0, port.find(':')); }

class JackDriver final : public Driver {
 public:
  JackDriver(const Wiring& wiring, const AudioOptions& options)
      : Driver(wiring, options, "libjack"), client_(join_jack("syrinxd")) {
    if (!client_) throw BadInput("its server does not answer");
    add_ports(outputs_, wiring.output, format().channels, "outport", JackPortIsOutput);
    if (wiring.input) add_ports(inputs_, *wiring.input, format().inputs, "inport", JackPortIsInput);
    set_callbacks();
    if (jack_activate(client_.get()) != 0) throw BadInput("its server refuses a new client");
    for (const Link& link : outputs_) connect(jack_port_name(link.own), link.name.c_str());
    for (const Link& link : inputs_) connect(link.name.c_str(), jack_port_name(link.own));

    const std::size_t block = settled_period();
    set_period(static_cast<int>(jack_get_sample_rate(client_.get())), block);
    output_frames_.resize(block * outputs_.size());
    input_frames_.resize(block * inputs_.size());
    set_latency(latency_of(outputs_.front().device, Direction::output),
                inputs_.empty() ? 0 : latency_of(inputs_.front().device, Direction::input));
    ready_ = true;
  }

 private:
  /// One of the daemon's ports, and the device's port that it is wired to.
  struct Link {
    jack_port_t* own;
    jack_port_t* device;
    std::string name;  ///< Of the device's.
  };

  static JackDriver& self(void* pointer) { return *static_cast<JackDriver*>(pointer); }

  void add_ports(std::vector<Link>& links, const Device& device, std::size_t count,
                 const char* stem, unsigned long flags) {
    for (const std::string& name : std::span(device.channel_names).first(count)) {
      const std::string own = fmt::format("{} {}", stem, links.size());
      const Link& link = links.emplace_back(
          Link{jack_port_register(client_.get(), own.c_str(), JACK_DEFAULT_AUDIO_TYPE, flags, 0),
               jack_port_by_name(client_.get(), name.c_str()), name});
      if (link.own == nullptr) throw BadInput("its server has no room for more ports");
      if (link.device == nullptr) throw BadInput("its port '{}' has gone", name);
    }
  }

  void connect(const char* from, const char* to) {
    const int error = jack_connect(client_.get(), from, to);
    if (error != 0 && error != EEXIST) throw BadInput("'{}' cannot be wired to '{}'", from, to);
  }

  void set_callbacks() {
    jack_client_t* client = client_.get();
    jack_set_process_callback(
        client, [](jack_nframes_t frames, void* own) { return self(own).on_period(frames), 0; },
        this);
    jack_set_xrun_callback(client, [](void* own) { return self(own).report_dropout(), 0; }, this);
    jack_on_shutdown(client, [](void* own) { self(own).fail("JACK's server has stopped"); }, this);
    jack_set_port_registration_callback(
        client,
        [](jack_port_id_t port, int is_new, void* own) {
          if (is_new == 0) self(own).on_port_gone(port);
        },
        this);
    jack_set_port_connect_callback(
        client,
        [](jack_port_id_t one, jack_port_id_t other, int is_new, void* own) {
          self(own).on_connection(one, other, is_new != 0);
        },
        this);
  }

  /// PipeWire changes its period for a new client only once that runs.
  std::size_t settled_period() {
    for (int waits = 0; waits < 400 && like_periods_ < 4; ++waits)
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    return like_periods_ > 0 ? last_period_.load() : jack_get_buffer_size(client_.get());
  }

  template <class Predicate>
  [[nodiscard]] bool any_link(Predicate wanted) const {
    return std::ranges::any_of(outputs_, wanted) || std::ranges::any_of(inputs_, wanted);
  }

  void on_port_gone(jack_port_id_t id) {
    const jack_port_t* port = jack_port_by_id(client_.get(), id);
    if (any_link([&](const Link& link) { return link.device == port; }))
      fail("its ports have left JACK");
  }

  /// A person may wire the daemon as they please. It is only told of.
  void on_connection(jack_port_id_t from_id, jack_port_id_t to_id, bool is_new) {
    const jack_port_t* from = jack_port_by_id(client_.get(), from_id);
    const jack_port_t* to = jack_port_by_id(client_.get(), to_id);
    const auto joins = [&](const jack_port_t* port) { return port == from || port == to; };
    const bool is_ours = any_link([&](const Link& link) { return joins(link.own); });
    const bool as_wired =
        any_link([&](const Link& link) { return joins(link.own) && joins(link.device); });
    if (is_ours && as_wired != is_new) report_rewiring();
  }

  void on_period(jack_nframes_t frames) {
    const double time = steady_seconds();
    const auto buffer = [frames](const Link& link) {
      return std::span(static_cast<float*>(jack_port_get_buffer(link.own, frames)), frames);
    };
    like_periods_ = last_period_.exchange(frames) == frames ? like_periods_ + 1 : 1;
    if (!ready_ || frames != format().block) {
      if (ready_) fail("JACK has changed its period");
      for (const Link& link : outputs_) std::ranges::fill(buffer(link), 0.0F);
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

  std::vector<Link> outputs_, inputs_;
  std::vector<float> output_frames_, input_frames_;
  std::atomic<bool> ready_ = false;
  std::atomic<std::size_t> last_period_ = 0, like_periods_ = 0;
  JackClient client_;  ///< Last, so that its threads end first.
};

}  // namespace

void prepare_jack(const AudioOptions& options) {
  jack_set_error_function([](const char* /*text*/) {});
  jack_set_info_function([](const char* /*text*/) {});
  // Or PipeWire's JACK layer would stay at a desktop's period of 21 ms.
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has started
  setenv("PIPEWIRE_LATENCY", fmt::format("{}/{}", options.block, options.rate).c_str(), 0);
}

std::vector<Device> jack_devices(Direction direction) {
  const JackClient client = join_jack("syrinxd-list");
  if (!client) return {};
  const bool plays = direction == Direction::output;
  const unsigned long flags = plays ? JackPortIsInput : JackPortIsOutput;
  std::vector<Device> devices;
  for (const std::string& port : port_names(client.get(), flags)) {
    auto device = std::ranges::find(devices, client_of(port), &Device::name);
    if (device == devices.end()) {
      device = devices.insert(
          device, {.system = "jack",
                   .name = client_of(port),
                   .rate = static_cast<int>(jack_get_sample_rate(client.get())),
                   .expected_latency_frames = std::max<std::size_t>(
                       latency_of(jack_port_by_name(client.get(), port.c_str()), direction),
                       jack_get_buffer_size(client.get())),
                   .transport = Transport::jack});
    }
    device->channel_names.push_back(port);
    ++device->channels;
  }
  // Under PipeWire, "system" is another name for the desktop's default device.
  const jack_port_t* usual =
      jack_port_by_name(client.get(), plays ? "system:playback_1" : "system:capture_1");
  const std::vector<std::string> physical = port_names(client.get(), flags | JackPortIsPhysical);
  for (Device& device : devices) {
    device.is_default = usual != nullptr
                            ? device.name == client_of(jack_port_name(usual))
                            : !physical.empty() && device.name == client_of(physical[0]);
  }
  return devices;
}

std::unique_ptr<Driver> open_jack(const Wiring& wiring, const AudioOptions& options) {
  return std::make_unique<JackDriver>(wiring, options);
}

}  // namespace syrinx
