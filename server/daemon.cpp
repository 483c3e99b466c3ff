#include "server/daemon.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>
#include <systemd/sd-daemon.h>

#include <asio/posix/stream_descriptor.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <nlohmann/json.hpp>

#include "server/alarm_program.hpp"
#include "server/audio/audio_host.hpp"
#include "server/audio/sound_systems.hpp"
#include "server/control/controller.hpp"
#include "server/control/wall_clock.hpp"
#include "server/experiment_files/stimulus_file.hpp"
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
  /// It keeps the options up to date, for the next daemon.
  Daemon(DaemonOptions& options, std::unique_ptr<Driver> driver, std::string& record_fault)
      : options_(options),
        server_(io_, options.network),
        web_(open_web(options, server_.port())),
        audio_(open_audio(options, std::move(driver), wakeup_.native_handle())),
        record_(options.record, log_heading(audio_.device().format(), options), record_fault),
        controller_(audio_.engine(), options.voices, server_, [this] { return status(); },
                    {&record_.sink(), !record_.folder().empty(),
                     [this](double steady_s) { return wall_clock_.at(steady_s); }, steady_seconds,
                     record_.folder()}),
        timetags_are_heard_(options.timetags == "heard") {
    if (!record_.folder().empty()) spdlog::info("recording into {}", record_.folder().string());
    if (options.on_alarm.empty()) return;
    alarm_program_ = std::make_unique<AlarmProgram>(options.on_alarm);
    controller_.on_alarm = [this](const Alarm& alarm) {
      alarm_program_->run(json_text(alarm_json(alarm)) + '\n');
    };
  }

  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() { audio_.stop(); }  // Its thread uses the members that go before it.

  /// Returns the sound card, if it has come back in a form that needs another engine.
  std::unique_ptr<Driver> run() {
    tell_engine_of_card();
    audio_.start();
    server_.start({[this](const Element& element, const Peer& sender, double arrival_s) {
                     receive(element, sender, arrival_s);
                   },
                   [this](const Peer& sender) { controller_.refuse_flood(sender); },
                   [this](const Peer& peer) { controller_.give_up_on(peer); }});
    await_wakeup();
    await_hangup();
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
    sd_notify(0, "READY=1");
    io_.run();
    audio_.stop();
    controller_.collect(steady_seconds());
    if (!for_successor_) return nullptr;
    options_.voices.saved_voices = std::move(*for_successor_);
    options_.voices.takes_over = true;
    options_.network.port = server_.port();
    if (web_) options_.web.port = web_->port();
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

  void await_hangup() {
    hangups_.async_wait([this](std::error_code error, int /*signal*/) {
      if (error) return;
      controller_.ask_for_reload();
      await_hangup();
    });
  }

  /// Detectors and stimuli take a while to read, and no cage may wait for that.
  void follow_reload() {
    const bool is_asked = !reading_.valid() && controller_.begin_reload();
    const bool is_free = !reading_.valid() && !is_asked;
    if (is_free && web_) for_page_ = web_->mailbox().take_reload();
    if (is_asked || (is_free && for_page_))
      reading_ = std::async(
          std::launch::async, [read = options_.read_voices, rate = audio_.engine().format().rate] {
            VoicePolicy policy = read();
            for (auto& [name, config] : policy.experiments)
              config = std::make_shared<ExperimentConfig>(with_stimuli_at(*config, rate));
            return policy;
          });
    if (!reading_.valid() ||
        reading_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
      return;
    std::string refusal;
    try {
      VoicePolicy policy = reading_.get();
      options_.check_voices(policy, audio_.device().format());
      controller_.reload(policy, for_page_ ? for_page_->bird : "");
      policy.motifs.insert(policy.motifs.end(), options_.voices.motifs.begin(),
                           options_.voices.motifs.end());
      options_.voices = std::move(policy);
    } catch (const std::exception& error) {
      refusal = error.what();
    }
    if (for_page_)
      for_page_->refusal.set_value(refusal);
    else if (!refusal.empty())
      controller_.refuse_reload(refusal);
    for_page_.reset();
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
    follow_reload();
    if (health_logger_.is_due(now_s)) {
      health_logger_.look(status(), audio_.engine().overflows(), now_s);
      sd_notify(0, "WATCHDOG=1");
    }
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
    host.record_is_stuck = record_.is_stuck();
    return host;
  }

  DaemonOptions& options_;
  asio::io_context io_{1};
  asio::signal_set signals_{io_, SIGINT, SIGTERM}, hangups_{io_, SIGHUP};
  asio::steady_timer timer_{io_};
  asio::posix::stream_descriptor wakeup_{io_, eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
  UdpServer server_;
  std::unique_ptr<WebServer> web_;  ///< Null if it is off.
  AudioHost audio_;
  WallClock wall_clock_;
  RecordService record_;
  Controller controller_;
  HealthLogger health_logger_;
  std::unique_ptr<AlarmProgram> alarm_program_;  ///< Null if there is none.
  std::future<VoicePolicy> reading_;
  std::optional<WebMailbox::Reload> for_page_;  ///< If it is the page that has asked for that.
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
  const asio::signal_set hangups(between, SIGHUP);
  signals.async_wait([](std::error_code /*error*/, int /*signal*/) {});
  std::unique_ptr<Driver> card;
  std::string record_fault;
  do {
    card = Daemon(options, std::move(card), record_fault).run();
  } while (card && between.poll() == 0);
  if (!record_fault.empty()) throw BadInput("the record is not whole: {}", record_fault);
}

}  // namespace syrinx
