#include "server/audio/pulse_driver.hpp"

#include <algorithm>
#include <cstring>
#include <thread>
#include <tuple>

#include "protocol/bad_input.hpp"
#include "server/audio/period_thread.hpp"
#include "server/audio/pulse_guard.hpp"

namespace syrinx {
namespace {

constexpr auto left_to_server = static_cast<std::uint32_t>(-1);

using PulseStream = std::unique_ptr<pa_stream, decltype([](pa_stream* stream) {
                                      pa_stream_disconnect(stream);
                                      pa_stream_unref(stream);
                                    })>;

/// Each channel goes to the device's channel of the same number, and stays on that device.
pa_stream_flags_t fixed_in_place(int more) {
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): they are bits
  return static_cast<pa_stream_flags_t>(PA_STREAM_NO_REMIX_CHANNELS | PA_STREAM_NO_REMAP_CHANNELS |
                                        PA_STREAM_DONT_MOVE | more);
}

std::uint32_t bytes_in(std::size_t frames, const Device& device) {
  return static_cast<std::uint32_t>(frames * device.channel_names.size() * sizeof(float));
}

/// One thread carries the sound to and from the server, and has the integrator's render each
/// period.
class PulseDriver final : public Driver {
 public:
  PulseDriver(const Wiring& wiring, const AudioOptions& options)
      : Driver(wiring, options, "libpulse"),
        guard_(*this, options),
        connection_(wiring.output.server),
        output_frames_(options.block * wiring.output.channel_names.size()) {
    if (!connection_.is_up()) throw BadInput("its server does not answer");
    set_period(options.rate, options.block);
    if (wiring.input) start_recording(*wiring.input, pulse_buffer_frames(options));
    start_playback(wiring.output, pulse_buffer_frames(options));
    await_steady_flow();
    thread_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested() && fault() == nullptr) {
        connection_.poll(50);
        serve();
      }
    });
    std::ignore = make_realtime(thread_.native_handle());
  }

 private:
  static PulseDriver& self(void* pointer) { return *static_cast<PulseDriver*>(pointer); }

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
    return stream;
  }

  [[noreturn]] void refuse() const {
    throw BadInput("its server says: {}", pa_strerror(pa_context_errno(connection_.context())));
  }

  void await_ready(pa_stream* stream, const Device& device) {
    connection_.poll_until([&] { return pa_stream_get_state(stream) != PA_STREAM_CREATING; });
    if (pa_stream_get_state(stream) != PA_STREAM_READY) refuse();
    const char* name = pa_stream_get_device_name(stream);
    if (name == nullptr || device.address != name)
      throw BadInput("its server would use another device");
  }

  void start_recording(const Device& source, std::size_t buffer_frames) {
    recording_ = new_stream("Inputs", source);
    const pa_buffer_attr buffers{left_to_server, left_to_server, left_to_server, left_to_server,
                                 bytes_in(format().block, source)};
    pa_stream_connect_record(recording_.get(), source.address.c_str(), &buffers,
                             fixed_in_place(PA_STREAM_ADJUST_LATENCY));
    await_ready(recording_.get(), source);
    input_width_ = source.channel_names.size();
    if (wiring().has_two_clocks()) {
      follow_input(format().rate, fragment_frames(), 2 * buffer_frames);
      return;
    }
    heard_.reserve(static_cast<std::size_t>(format().rate) * input_width_);
    input_period_ = format().block * input_width_;
  }

  [[nodiscard]] std::size_t fragment_frames() const {
    return pa_stream_get_buffer_attr(recording_.get())->fragsize / sizeof(float) / input_width_;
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
      if (stream != nullptr && pa_stream_get_state(stream) != PA_STREAM_READY)
        fail("PulseAudio has taken its sink or source away");
    }
    if (fault() != nullptr) return;
    note_latency();
    if (recording_) read_recording();
    const std::size_t period_bytes = output_frames_.size() * sizeof(float);
    std::span<const float> heard = heard_;
    while (pa_stream_writable_size(playback_.get()) >= period_bytes &&
           heard.size() >= input_period_) {
      period_input_ = heard.first(input_period_);
      integrator_.run();
      if (pa_stream_write(playback_.get(), output_frames_.data(), period_bytes, nullptr, 0,
                          PA_SEEK_RELATIVE) < 0)
        break;
      heard = heard.subspan(input_period_);
      written_frames_ += format().block;
    }
    heard_.erase(heard_.begin(), heard_.end() - std::ssize(heard));
    if (input_period_ > 0) drop_backlog();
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

  void read_recording() {
    const void* data = nullptr;
    std::size_t bytes = 0;
    while (pa_stream_peek(recording_.get(), &data, &bytes) == 0 && bytes > 0) {
      const std::size_t before = heard_.size();
      const std::size_t count = bytes / sizeof(float);
      if (data != nullptr && input_period_ == 0) {
        hear({static_cast<const float*>(data), count}, input_width_, steady_seconds());
      } else if (data != nullptr && before + count <= heard_.capacity()) {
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
    const std::size_t queued =
        pa_stream_get_buffer_attr(playback_.get())->tlength / bytes_in(1, wiring().output);
    set_latency(queued + guard_.sink_frames(), input_period_ > 0 ? fragment_frames() : 0);
  }

  PulseGuard guard_;
  PulseConnection connection_;
  PulseStream playback_, recording_;
  std::vector<float> output_frames_, heard_;
  std::span<const float> period_input_;
  std::size_t input_width_ = 0;
  std::size_t input_period_ = 0;  ///< In samples. 0 unless the input has the output's clock.
  std::size_t written_frames_ = 0, backlog_due_frames_ = 0;
  std::size_t least_backlog_ = 0;  ///< In periods.
  PeriodThread integrator_{[this] { play(output_frames_, period_input_, steady_seconds()); }};
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Driver> open_through_libpulse(const Wiring& wiring, const AudioOptions& options) {
  return std::make_unique<PulseDriver>(wiring, options);
}

}  // namespace syrinx
