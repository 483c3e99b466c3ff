#include "server/audio/pulse_driver.hpp"

#include <algorithm>
#include <cstring>
#include <thread>

#include "protocol/bad_input.hpp"
#include "server/audio/pulse_connection.hpp"

namespace syrinx {
namespace {

constexpr auto left_to_server = static_cast<std::uint32_t>(-1);
constexpr const char* taken_away = "PulseAudio has taken its sink or source away";

using PulseStream = std::unique_ptr<pa_stream, decltype([](pa_stream* stream) {
                                      pa_stream_disconnect(stream);
                                      pa_stream_unref(stream);
                                    })>;

/// Each channel goes to the device's channel of the same number, and stays on that device.
pa_stream_flags_t fixed_in_place(int more) {
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): they are bits
  return static_cast<pa_stream_flags_t>(PA_STREAM_NO_REMIX_CHANNELS | PA_STREAM_NO_REMAP_CHANNELS |
                                        PA_STREAM_DONT_MOVE | PA_STREAM_AUTO_TIMING_UPDATE | more);
}

std::uint32_t bytes_in(std::size_t frames, const Device& device) {
  return static_cast<std::uint32_t>(frames * device.channel_names.size() * sizeof(float));
}

/// libpulse runs on the integrator's thread, between its periods, as it would under RtAudio.
class PulseDriver final : public Driver {
 public:
  PulseDriver(const Wiring& wiring, const AudioOptions& options)
      : Driver(wiring, options, "libpulse"),
        connection_(wiring.output.server),
        output_frames_(options.block * wiring.output.channel_names.size()) {
    if (!connection_.is_up()) throw BadInput("its server does not answer");
    set_period(options.rate, options.block);
    check_unchanged(wiring.output, Direction::output, options);
    if (wiring.input) {
      check_unchanged(*wiring.input, Direction::input, options);
      start_recording(*wiring.input);
    }
    start_playback(wiring.output, pulse_buffer_frames(options));
    follow_sink();
    await_steady_flow();
    thread_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested() && fault() == nullptr) {
        connection_.poll(50);
        serve();
      }
    });
  }

 private:
  static PulseDriver& self(void* pointer) { return *static_cast<PulseDriver*>(pointer); }

  void check_unchanged(const Device& device, Direction direction, const AudioOptions& options) {
    const std::vector<Device> present = connection_.devices(direction, options);
    const auto found = std::ranges::find(present, device.address, &Device::address);
    if (found == present.end()) throw BadInput("'{}' has gone", device.address);
    if (found->place != device.place || found->channel_names != device.channel_names)
      throw BadInput("'{}' now leads to another card, or has other channels", device.address);
  }

  /// With all of the device's channels, in its own order.
  PulseStream new_stream(const char* title, const Device& device) {
    const pa_sample_spec spec{PA_SAMPLE_FLOAT32NE, static_cast<std::uint32_t>(format().rate),
                              static_cast<std::uint8_t>(device.channel_names.size())};
    pa_channel_map map{spec.channels, {}};
    std::ranges::transform(device.channel_names, std::begin(map.map), [](const std::string& name) {
      return pa_channel_position_from_string(name.c_str());
    });
    PulseStream stream(pa_stream_new(connection_.context(), title, &spec, &map));
    if (!stream) refuse();
    pa_stream_set_moved_callback(
        stream.get(), [](pa_stream* /*stream*/, void* own) { self(own).on_moved(); }, this);
    return stream;
  }

  [[noreturn]] void refuse() const {
    throw BadInput("its server says: {}", pa_strerror(pa_context_errno(connection_.context())));
  }

  void await_ready(pa_stream* stream, const Device& device) {
    connection_.poll_until([&] { return pa_stream_get_state(stream) != PA_STREAM_CREATING; });
    if (pa_stream_get_state(stream) != PA_STREAM_READY) refuse();
    if (!is_on(stream, device)) throw BadInput("its server would use another device");
  }

  static bool is_on(pa_stream* stream, const Device& device) {
    const char* name = pa_stream_get_device_name(stream);
    return name != nullptr && device.address == name;
  }

  void start_recording(const Device& source) {
    recording_ = new_stream("Inputs", source);
    const pa_buffer_attr buffers{left_to_server, left_to_server, left_to_server, left_to_server,
                                 bytes_in(format().block, source)};
    pa_stream_connect_record(recording_.get(), source.address.c_str(), &buffers,
                             fixed_in_place(PA_STREAM_ADJUST_LATENCY));
    await_ready(recording_.get(), source);
    heard_.reserve(static_cast<std::size_t>(format().rate) * source.channel_names.size());
    input_period_ = format().block * source.channel_names.size();
  }

  /// With early requests, the sink takes a period at a time, and the server asks for each at once.
  void start_playback(const Device& sink, std::size_t buffer_frames) {
    playback_ = new_stream("Song", sink);
    const pa_buffer_attr buffers{left_to_server, bytes_in(buffer_frames, sink), left_to_server,
                                 bytes_in(format().block, sink), left_to_server};
    pa_stream_set_underflow_callback(
        playback_.get(), [](pa_stream* /*stream*/, void* own) { self(own).report_dropout(); },
        this);
    pa_stream_connect_playback(playback_.get(), sink.address.c_str(), &buffers,
                               fixed_in_place(PA_STREAM_EARLY_REQUESTS), nullptr, nullptr);
    await_ready(playback_.get(), sink);
  }

  /// A sink that is one part of a card is moved whole when the card goes, with this stream in it.
  void follow_sink() {
    pa_context_set_subscribe_callback(
        connection_.context(),
        [](pa_context* /*context*/, pa_subscription_event_type_t /*event*/, std::uint32_t sink,
           void* own) { self(own).on_sink_event(sink); },
        this);
    forget(
        pa_context_subscribe(connection_.context(), PA_SUBSCRIPTION_MASK_SINK, nullptr, nullptr));
  }

  static void forget(pa_operation* operation) {
    if (operation != nullptr) pa_operation_unref(operation);
  }

  void on_sink_event(std::uint32_t sink) {
    if (sink != pa_stream_get_device_index(playback_.get())) return;
    const auto check = [](pa_context* /*context*/, const pa_sink_info* info, int last, void* own) {
      if (last < 0) self(own).fail(taken_away);
      if (info != nullptr && self(own).wiring().output.place != pulse_place(info->proplist))
        self(own).fail("PulseAudio has moved its sink to another card");
    };
    forget(pa_context_get_sink_info_by_index(connection_.context(), sink, check, this));
  }

  void on_moved() {
    const std::optional<Device>& input = wiring().input;
    if ((playback_ && !is_on(playback_.get(), wiring().output)) ||
        (input && !is_on(recording_.get(), *input)))
      fail("PulseAudio has moved its stream to another device");
  }

  /// An idle sink holds seconds of silence, which it plays before it asks for more.
  void await_steady_flow() {
    const bool flows = connection_.poll_until([this] {
      serve();
      return fault() != nullptr || written_frames_ > 4 * latency_frames();
    });
    if (fault() != nullptr) throw BadInput("{}", fault());
    if (!flows) throw BadInput("it opened, but asks for no audio");
  }

  /// With inputs, a period is played as soon as it has been heard.
  void serve() {
    if (!connection_.is_up()) {
      fail("PulseAudio's server has stopped");
      return;
    }
    for (const pa_stream* stream : {playback_.get(), recording_.get()}) {
      if (stream != nullptr && pa_stream_get_state(stream) != PA_STREAM_READY) fail(taken_away);
    }
    if (fault() != nullptr) return;
    note_latency();
    if (recording_) take_input();
    const std::size_t period_bytes = output_frames_.size() * sizeof(float);
    std::span<const float> heard = heard_;
    while (pa_stream_writable_size(playback_.get()) >= period_bytes &&
           heard.size() >= input_period_) {
      play(output_frames_, heard.first(input_period_), steady_seconds());
      if (pa_stream_write(playback_.get(), output_frames_.data(), period_bytes, nullptr, 0,
                          PA_SEEK_RELATIVE) < 0)
        break;
      heard = heard.subspan(input_period_);
      written_frames_ += format().block;
    }
    heard_.erase(heard_.begin(), heard_.end() - std::ssize(heard));
    if (recording_) drop_backlog();
  }

  /// Input that has waited through a whole buffer's time would lengthen the loop for good.
  void drop_backlog() {
    least_backlog_ = std::min(least_backlog_, heard_.size() / input_period_);
    if (written_frames_ < backlog_due_frames_) return;
    if (least_backlog_ > 0) report_dropout();
    heard_.erase(heard_.begin(),
                 heard_.begin() + static_cast<std::ptrdiff_t>(least_backlog_ * input_period_));
    least_backlog_ = SIZE_MAX;
    backlog_due_frames_ = written_frames_ + latency_frames();
  }

  void take_input() {
    const void* data = nullptr;
    std::size_t bytes = 0;
    while (pa_stream_peek(recording_.get(), &data, &bytes) == 0 && bytes > 0) {
      const std::size_t before = heard_.size();
      const std::size_t count = bytes / sizeof(float);
      if (data != nullptr && before + count <= heard_.capacity()) {
        heard_.resize(before + count);
        std::memcpy(&heard_[before], data, bytes);
      } else {
        report_dropout();
      }
      pa_stream_drop(recording_.get());
    }
  }

  /// The server may enlarge its buffers at any time.
  void note_latency() {
    const auto frames_in = [this](pa_usec_t time) { return time * format().rate / 1000000; };
    const pa_timing_info* timing = pa_stream_get_timing_info(playback_.get());
    const std::size_t queued =
        pa_stream_get_buffer_attr(playback_.get())->tlength / bytes_in(1, wiring().output);
    const std::optional<Device>& input = wiring().input;
    set_latency(
        queued + (timing != nullptr ? frames_in(timing->configured_sink_usec) : format().block),
        input ? pa_stream_get_buffer_attr(recording_.get())->fragsize / bytes_in(1, *input) : 0);
  }

  PulseConnection connection_;
  PulseStream playback_, recording_;
  std::vector<float> output_frames_, heard_;
  std::size_t input_period_ = 0;  ///< In samples.
  std::size_t written_frames_ = 0, backlog_due_frames_ = 0;
  std::size_t least_backlog_ = 0;  ///< In periods.
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Driver> open_pulse(const Wiring& wiring, const AudioOptions& options) {
  return std::make_unique<PulseDriver>(wiring, options);
}

}  // namespace syrinx
