#include "server/daemon.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>

#include <asio/posix/stream_descriptor.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>

#include "server/audio/audio_host.hpp"
#include "server/audio/sound_systems.hpp"
#include "server/control/controller.hpp"
#include "server/control/wall_clock.hpp"
#include "server/record/record_service.hpp"
#include "server/status/health_logger.hpp"

namespace syrinx {
namespace {

constexpr double poll_interval_s = 0.01;
constexpr double longest_fade_s = 1;

event::LogBegan log_heading(const AudioFormat& audio, const DaemonOptions& options) {
  return {audio.driver,       audio.device,    audio.rate, static_cast<int>(audio.block),
          options.ceiling_db, options.timetags};
}

std::unique_ptr<WebServer> open_web(const DaemonOptions& options, std::uint16_t osc_port) {
  if (options.web.mode == "off") return nullptr;
  PageFacts facts{osc_port};
  for (const auto& entry : options.voices.songs) facts.songs.push_back(entry.first);
  return std::make_unique<WebServer>(options.web, std::move(facts));
}

/// `driver` is null unless the last daemon has left its card open.
AudioHost open_audio(const DaemonOptions& options, std::unique_ptr<Driver> driver, int wakeup) {
  if (!driver) driver = open_driver(options.audio);
  const EngineFormat format = options.engine_format(driver->format());
  return {std::move(driver), options.audio, format, wakeup};
}

/// The network thread's event loop. Its members stand in the order of their making.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding)
class Daemon {
 public:
  Daemon(const DaemonOptions& options, std::unique_ptr<Driver> driver)
      : server_(io_, options.network),
        web_(open_web(options, server_.port())),
        audio_(open_audio(options, std::move(driver), wakeup_.native_handle())),
        record_(options.record, log_heading(audio_.device().format(), options)),
        controller_(audio_.engine(), options.voices, server_, [this] { return status(); },
                    {&record_.sink(), !record_.folder().empty(),
                     [this](double steady_s) { return wall_clock_.at(steady_s); }, steady_seconds}),
        timetags_are_heard_(options.timetags == "heard") {
    if (!record_.folder().empty())
      spdlog::info("recording into {}", record_.folder().string());
    else if (!options.voices.experiments.empty())
      spdlog::warn("there is an experiment but no --record, so its trials are not kept");
  }

  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() { audio_.stop(); }  // Its thread uses the members that go before it.

  /// Returns the sound card, if it has come back in a form that needs another engine, and changes
  /// the options to those that the next daemon needs.
  std::unique_ptr<Driver> run(DaemonOptions& options) {
    tell_engine_of_card();
    audio_.start();
    server_.start({[this](const Element& element, const Peer& sender, double arrival_s) {
                     receive(element, sender, arrival_s);
                   },
                   [this](const Peer& sender) { controller_.refuse_flood(sender); },
                   [this](const Peer& peer) { controller_.give_up_on(peer); }});
    await_wakeup();
    poll();
    signals_.async_wait([this](std::error_code /*error*/, int /*signal*/) {
      spdlog::info("fading out");
      for_successor_.reset();
      fade_out();
    });
    if (web_) {
      web_->start();
      spdlog::info("the page is at {}", web_->url());
    }
    spdlog::info("listening on {}", fmt::join(server_.addresses(), " and "));
    io_.run();
    audio_.stop();
    controller_.collect(steady_seconds());
    if (!for_successor_) return nullptr;
    options.voices.saved_voices = std::move(*for_successor_);
    options.voices.takes_over = true;
    options.network.port = server_.port();
    if (web_) options.web.port = web_->port();
    return audio_.device().take_successor();
  }

 private:
  void receive(const Element& element, const Peer& sender, double arrival_s) {
    controller_.receive(element, sender, {arrival_s, wall_clock_.at(arrival_s)});
    const std::optional<double> due_s = controller_.next_due_s();
    if (due_s && *due_s < poll_at_s_) poll_at(*due_s);
  }

  void await_wakeup() {
    wakeup_.async_read_some(asio::buffer(&wakeups_, sizeof wakeups_),
                            [this](std::error_code error, std::size_t /*size*/) {
                              if (error) return;
                              controller_.collect(steady_seconds());
                              await_wakeup();
                            });
  }

  void poll_at(double time_s) {
    using Steady = std::chrono::steady_clock;
    poll_at_s_ = time_s;
    timer_.expires_at(Steady::time_point(
        std::chrono::ceil<Steady::duration>(std::chrono::duration<double>(time_s))));
    timer_.async_wait([this](std::error_code cancelled) {
      if (!cancelled) poll();
    });
  }

  void poll() {
    const double now_s = steady_seconds();
    if (const std::optional<double> step_s = wall_clock_.update()) {
      spdlog::warn("the wall clock has stepped by {:+.3f} s; the audio has not moved", *step_s);
      controller_.log(event::ClockStep{{}, *step_s});
    }
    if (timetags_are_heard_) controller_.allow_for_device_delay(audio_.output_delay_s());
    controller_.poll(now_s);
    if (!stop_by_s_) watch_device(now_s);
    if (web_) web_->mailbox().exchange(controller_, now_s);
    if (health_logger_.is_due(now_s))
      health_logger_.look(status(), audio_.engine().overflows(), now_s);
    if (stop_by_s_ && controller_.silent())
      stop_by_s_ = std::min(*stop_by_s_, now_s + audio_.drain_s());
    if (stop_by_s_ && now_s >= *stop_by_s_) io_.stop();
    const double routine_s = now_s + poll_interval_s;
    poll_at(std::min(routine_s, controller_.next_due_s().value_or(routine_s)));
  }

  void watch_device(double now_s) {
    using enum DeviceWatchdog::News;
    const DeviceWatchdog::News news = audio_.watch(now_s);
    tell_engine_of_card();
    if (news == lost) controller_.log(event::DeviceLost{audio_.device().fault()});
    if (news == rewired) controller_.log(event::DeviceRewired{});
    if (news == back) controller_.log(event::DeviceBack{});
    if (news != changed) return;
    for_successor_ = controller_.saved_voices();
    fade_out();
  }

  void tell_engine_of_card() {
    audio_.engine().set_has_card(audio_.device().format().driver != "none" &&
                                 audio_.device().fault() == nullptr);
  }

  void fade_out() {
    controller_.shut_down();
    stop_by_s_ = steady_seconds() + longest_fade_s;
  }

  HostStatus status() {
    HostStatus host = audio_.status();
    const UdpServer::Traffic& traffic = server_.traffic();
    host.uptime_s = steady_seconds() - started_s_;
    host.datagrams = traffic.received;
    host.ignored_datagrams = traffic.ignored;
    host.unsent_datagrams = traffic.unsent;
    host.dropped_datagrams = traffic.dropped;
    host.record_folder = record_.folder();
    host.record = record_.health();
    host.free_bytes = record_.free_bytes();
    return host;
  }

  asio::io_context io_{1};
  asio::signal_set signals_{io_, SIGINT, SIGTERM};
  asio::steady_timer timer_{io_};
  asio::posix::stream_descriptor wakeup_{io_, eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
  UdpServer server_;
  std::unique_ptr<WebServer> web_;  ///< Null if it is off.
  AudioHost audio_;
  WallClock wall_clock_;
  RecordService record_;
  Controller controller_;
  HealthLogger health_logger_;
  bool timetags_are_heard_;

  eventfd_t wakeups_ = 0;
  double started_s_ = steady_seconds();
  double poll_at_s_ = 0;
  std::optional<double> stop_by_s_;
  std::optional<SavedVoices> for_successor_;  ///< Once it is to make way for another daemon.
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
