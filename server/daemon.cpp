#include "server/daemon.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>

#include <asio/posix/stream_descriptor.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <thread>

#include "protocol/bad_input.hpp"
#include "server/audio/device_watchdog.hpp"
#include "server/audio/sound_systems.hpp"
#include "server/control/controller.hpp"
#include "server/record/record_writer.hpp"
#include "server/status/health_logger.hpp"

namespace syrinx {
namespace {

using Seconds = std::chrono::duration<double>;
using Steady = std::chrono::steady_clock;

constexpr double tend_interval_s = 0.01;
constexpr double first_period_patience_s = 5;
constexpr double smallest_clock_step_s = 0.1;
constexpr double longest_fade_s = 1;

constexpr std::size_t scheduled_room = 4096;

/// What to add to the steady clock to get the wall clock. The thread may be preempted between two
/// readings, so the quickest of a few tries counts.
std::chrono::nanoseconds wall_offset() {
  auto quickest = Steady::duration::max();
  std::chrono::nanoseconds offset{};
  for (int attempt = 0; attempt < 3; ++attempt) {
    const auto before = Steady::now().time_since_epoch();
    const auto wall = std::chrono::system_clock::now().time_since_epoch();
    const auto taken = Steady::now().time_since_epoch() - before;
    if (taken >= quickest) continue;
    quickest = taken;
    offset = wall - (before + taken / 2);
  }
  return offset;
}

EngineFormat engine_format(const AudioFormat& audio, const DaemonOptions& options) {
  check_routing(options.voices.defaults, audio.channels, audio.inputs);
  for (const auto& [name, settings] : options.voices.named) {
    try {
      check_routing(settings, audio.channels, audio.inputs);
    } catch (const BadInput& error) {
      throw BadInput("voice {}: {}", name, error.what());
    }
    if (options.voices.experiments.contains(name) && settings.output != no_output &&
        settings.ceiling_db > options.ceiling_db)
      spdlog::warn(
          "voice {}: the daemon's ceiling of {} dBFS may cut its trials, which the record would "
          "not show; give the voice a ceiling_db no higher",
          name, options.ceiling_db);
  }
  if (audio.rate != options.audio.rate)
    spdlog::warn("the device runs at {} Hz, not {}", audio.rate, options.audio.rate);
  return {audio.rate,         options.voices.slots(), audio.channels,
          options.ceiling_db, scheduled_room,         audio.inputs};
}

Details about(const AudioFormat& audio, const DaemonOptions& options) {
  return {{"driver", audio.driver},
          {"device", audio.device},
          {"rate", static_cast<double>(audio.rate)},
          {"block", static_cast<double>(audio.block)},
          {"ceiling_db", options.ceiling_db}};
}

/// 0 if that cannot be told.
std::uint64_t free_bytes_in(const Path& folder) {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(folder, error);
  return error ? 0 : space.available;
}

std::unique_ptr<WebServer> open_web(const DaemonOptions& options, std::uint16_t osc_port) {
  if (options.web.mode == "off") return nullptr;
  PageFacts facts{osc_port};
  for (const auto& entry : options.voices.songs) facts.songs.push_back(entry.first);
  return std::make_unique<WebServer>(options.web, std::move(facts));
}

// Its members stand in the order of their making.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding)
class Daemon {
 public:
  Daemon(const DaemonOptions& options, std::unique_ptr<Driver> running)
      : server_(io_, options.network),
        web_(open_web(options, server_.port())),
        device_(running ? std::move(running) : open_driver(options.audio), options.audio,
                [](const Wiring& wiring, const AudioOptions& audio) {
                  return open_driver(wiring, audio);
                }),
        engine_(engine_format(device_.format(), options), device_.format().block),
        thread_(engine_, wakeup_.native_handle()),
        writer_(options.record, std::chrono::system_clock::now(), about(device_.format(), options)),
        recorder_([this](std::vector<Entry>& entries) { return write(entries); }),
        controller_(engine_, options.voices, server_, [this] { return status(); },
                    {&recorder_, !options.record.folder.empty(),
                     [this](double steady_s) { return wall_at(steady_s); }, steady_seconds}) {
    free_bytes_ = free_bytes_in(writer_.folder());
    if (!writer_.folder().empty())
      spdlog::info("recording into {}", writer_.folder().string());
    else if (!options.voices.experiments.empty())
      spdlog::warn("there is an experiment but no --record, so its trials are not kept");
  }

  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() { device_.stop(); }  // Its thread uses the members that go before it.

  /// Returns the sound card, if it has come back in a form that needs another engine, and changes
  /// the options to those that the next daemon needs.
  std::unique_ptr<Driver> run(DaemonOptions& options) {
    start_audio();
    server_.start({[this](const Element& element, const Peer& sender, double arrival_s) {
                     receive(element, sender, arrival_s);
                   },
                   [this](const Peer& sender) { controller_.refuse_flood(sender); },
                   [this](const Peer& peer) { controller_.give_up_on(peer); }});
    await_wakeup();
    tend();
    signals_.async_wait([this](std::error_code /*error*/, int /*signal*/) {
      spdlog::info("fading out");
      saved_voices_.reset();
      fade_out();
    });
    if (web_) {
      web_->start();
      spdlog::info("the page is at {}", web_->url());
    }
    spdlog::info("listening on {}", fmt::join(server_.addresses(), " and "));
    io_.run();
    device_.stop();
    controller_.collect(steady_seconds());
    if (!saved_voices_) return nullptr;
    options.voices.saved_voices = std::move(*saved_voices_);
    options.voices.takes_over = true;
    options.network.port = server_.port();
    if (web_) options.web.port = web_->port();
    return device_.take_successor();
  }

 private:
  void fade_out() {
    controller_.shut_down();
    stop_by_s_ = steady_seconds() + longest_fade_s;
  }

  /// On the recorder's thread.
  std::string write(std::vector<Entry>& entries) {
    for (Entry& entry : entries) writer_.add(std::move(entry));
    free_bytes_ = free_bytes_in(writer_.folder());
    return writer_.flush();
  }

  void start_audio() {
    const AudioFormat& format = device_.format();
    // That stalls the device's thread, which must catch up before its clock can be read.
    const std::error_code memory = lock_memory();
    std::this_thread::sleep_for(
        Seconds(static_cast<double>(device_.driver().latency_frames()) / format.rate));
    device_.start(thread_);
    const double deadline_s = steady_seconds() + first_period_patience_s;
    while (!thread_.has_run()) {
      if (steady_seconds() > deadline_s)
        throw BadInput("the device '{}' opened, but asks for no audio", format.device);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    spdlog::info("syrinxd {}: audio {} '{}', {} Hz, {} frames a period, {} channels, {} inputs, {}",
                 SYRINX_VERSION, format.driver, format.device, format.rate, format.block,
                 format.channels, format.inputs, supported_kernels().front().target);
    if (format.inputs > 0) spdlog::info("the inputs are those of '{}'", format.input_device);
    if (format.driver != "none")
      spdlog::info(
          "through {}, expect a delay of up to {:.1f} ms from a gesture to the device, and its "
          "converters' on top",
          format.library,
          1000.0 * static_cast<double>(format.block + device_.driver().output_latency_frames()) /
              format.rate);

    const std::error_code priority = thread_.make_realtime();
    realtime_ = !priority;
    memory_locked_ = !memory;
    if (priority) {
      spdlog::warn(
          "real-time priority was refused ({}), so a busy machine may cause dropouts; raise the "
          "rtprio limit",
          priority.message());
    }
    if (memory) {
      spdlog::warn(
          "locked memory was refused ({}), so swapping may cause dropouts; raise the memlock limit",
          memory.message());
    }
  }

  [[nodiscard]] WallTime wall_at(double steady_s) const {
    return WallTime(std::chrono::round<std::chrono::nanoseconds>(Seconds(steady_s)) + wall_offset_);
  }

  void receive(const Element& element, const Peer& sender, double arrival_s) {
    controller_.receive(element, sender, {arrival_s, wall_at(arrival_s)});
    const std::optional<double> due_s = controller_.next_due_s();
    if (due_s && *due_s < tend_at_s_) tend_at(*due_s);
  }

  void await_wakeup() {
    wakeup_.async_read_some(asio::buffer(&rings_, sizeof rings_),
                            [this](std::error_code error, std::size_t /*size*/) {
                              if (error) return;
                              controller_.collect(steady_seconds());
                              await_wakeup();
                            });
  }

  void tend_at(double time_s) {
    tend_at_s_ = time_s;
    timer_.expires_at(Steady::time_point(std::chrono::ceil<Steady::duration>(Seconds(time_s))));
    timer_.async_wait([this](std::error_code cancelled) {
      if (!cancelled) tend();
    });
  }

  void tend() {
    const double now_s = steady_seconds();
    watch_wall_clock();
    controller_.tend(now_s);
    if (!stop_by_s_) watch_device(now_s);
    if (web_) web_->mailbox().exchange(controller_, now_s);
    if (health_logger_.is_due(now_s)) health_logger_.look(status(), engine_.overflows(), now_s);
    if (stop_by_s_) {
      // The end of the fade has yet to pass through the device's buffers.
      const AudioFormat& format = device_.format();
      const double drain_s =
          static_cast<double>(2 * format.block + device_.driver().latency_frames()) / format.rate;
      if (controller_.silent()) stop_by_s_ = std::min(*stop_by_s_, now_s + drain_s);
      if (now_s >= *stop_by_s_) io_.stop();
    }
    const double routine_s = now_s + tend_interval_s;
    tend_at(std::min(routine_s, controller_.next_due_s().value_or(routine_s)));
  }

  /// Everything is timed by the steady clock, so only the record's dates and later timetags feel
  /// it.
  void watch_wall_clock() {
    const std::chrono::nanoseconds before = std::exchange(wall_offset_, wall_offset());
    const double step_s = Seconds(wall_offset_ - before).count();
    if (std::abs(step_s) < smallest_clock_step_s) return;
    spdlog::warn("the wall clock has stepped by {:+.3f} s; the audio has not moved", step_s);
    controller_.remark("clock_step", {{"seconds", step_s}});
  }

  void watch_device(double now_s) {
    using enum DeviceWatchdog::News;
    const DeviceWatchdog::News news = device_.watch(now_s, engine_.frames_rendered());
    if (news == lost) {
      spdlog::error(
          "THE AUDIO DEVICE HAS GONE ({}), and nothing is heard; the network is served from a "
          "timer "
          "until it returns",
          device_.fault());
      controller_.remark("device_lost", {{"cause", device_.fault()}});
    } else if (news == rewired) {
      spdlog::warn(
          "another program has changed the daemon's connections in JACK, so its outputs may no "
          "longer reach the cages that they are meant for");
      controller_.remark("device_rewired");
      return;
    } else if (news == back) {
      spdlog::info("the audio device is back");
      controller_.remark("device_back");
    } else if (news == changed) {
      spdlog::warn(
          "the audio device is back with another rate or period, so the daemon starts afresh; "
          "voices keep their settings");
      saved_voices_ = controller_.saved_voices();
      fade_out();
    }
    has_new_thread_ = has_new_thread_ || news != none;
    if (has_new_thread_ && thread_.has_run()) {
      has_new_thread_ = false;
      realtime_ = !thread_.make_realtime();
    }
  }

  HostStatus status() {
    const UdpServer::Traffic& traffic = server_.traffic();
    return {.driver = device_.format().driver,
            .device = device_.format().device,
            .running = device_.fault() == nullptr,
            .realtime = realtime_,
            .memory_locked = memory_locked_,
            .device_latency_frames = device_.driver().latency_frames(),
            .xruns = thread_.xruns(),
            .load = thread_.load(),
            .uptime_s = steady_seconds() - started_s_,
            .datagrams = traffic.received,
            .ignored_datagrams = traffic.ignored,
            .unsent_datagrams = traffic.unsent,
            .record_folder = writer_.folder(),
            .record = recorder_.health(),
            .free_bytes = free_bytes_,
            .late_periods = thread_.late_periods(),
            .dropped_datagrams = traffic.dropped,
            .library = device_.format().library,
            .input_device = device_.format().input_device,
            .device_fault = device_.fault() != nullptr ? device_.fault() : "",
            .dropout_remedy = remedy_for_dropouts(device_.driver())};
  }

  asio::io_context io_{1};
  asio::signal_set signals_{io_, SIGINT, SIGTERM};
  asio::steady_timer timer_{io_};
  asio::posix::stream_descriptor wakeup_{io_, eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
  UdpServer server_;
  std::unique_ptr<WebServer> web_;  ///< Null if it is off.
  DeviceWatchdog device_;
  LiveEngine engine_;
  AudioCallback thread_;
  std::chrono::nanoseconds wall_offset_ = wall_offset();
  std::atomic<std::uint64_t> free_bytes_ = 0;
  RecordWriter writer_;  ///< The recorder's thread's, but for its folder.
  Recorder recorder_;
  Controller controller_;

  eventfd_t rings_ = 0;
  double started_s_ = steady_seconds();
  double tend_at_s_ = 0;
  std::optional<double> stop_by_s_;
  bool realtime_ = false;
  bool memory_locked_ = false;
  bool has_new_thread_ = false;

  std::optional<SavedVoices> saved_voices_;  ///< Once it is to make way for another daemon.

  HealthLogger health_logger_;
};

}  // namespace

void run_daemon(DaemonOptions options) {
  measure_tables();  // Before the port is open, or a rig's blocks would pile up there.
  // Between one daemon and the next, a signal would otherwise be lost, or kill with no fade.
  asio::io_context between;
  asio::signal_set signals(between, SIGINT, SIGTERM);
  signals.async_wait([](std::error_code /*error*/, int /*signal*/) {});
  std::unique_ptr<Driver> card;
  do {
    card = Daemon(options, std::move(card)).run(options);
  } while (card && between.poll() == 0);
}

}  // namespace syrinx
