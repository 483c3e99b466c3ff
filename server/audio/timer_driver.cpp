#include "server/audio/timer_driver.hpp"

#include <sys/prctl.h>

#include <chrono>
#include <thread>

namespace syrinx {
namespace {

/// After a shorter stall the missed periods are made up, and the audio has no hole.
constexpr double longest_catch_up_s = 0.25;

class TimerDriver final : public Driver {
 public:
  explicit TimerDriver(const AudioOptions& options)
      : Driver({{.system = "none", .name = "timer", .channels = max_card_channels}}, options,
               "none") {
    set_period(options.rate, options.block);
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

 private:
  /// Periods are stamped with when they were due, which is exact, and not with when they ran.
  void run(const std::stop_token& stop) {
    prctl(PR_SET_TIMERSLACK, 1);
    const double period_s = static_cast<double>(format().block) / format().rate;
    double origin = steady_seconds();
    for (std::int64_t count = 0; !stop.stop_requested(); ++count) {
      const double due = origin + static_cast<double>(count) * period_s;
      std::this_thread::sleep_for(std::chrono::duration<double>(due - steady_seconds()));
      const double late = steady_seconds() - due;
      const double skipped = late > longest_catch_up_s ? late : 0;
      origin += skipped;
      if (skipped > 0) report_dropout();
      play({}, {}, due + skipped);
    }
  }

  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Driver> open_timer(const AudioOptions& options) {
  return std::make_unique<TimerDriver>(options);
}

}  // namespace syrinx
