#include "server/audio/device_watchdog.hpp"

#include <thread>

#include "server/audio/timer_driver.hpp"

namespace syrinx {
namespace {

using namespace std::chrono_literals;

constexpr double watch_interval_s = 0.01;
constexpr double stillness_s = 0.5;
constexpr double search_interval_s = 1;

}  // namespace

DeviceWatchdog::DeviceWatchdog(std::unique_ptr<Driver> driver, AudioOptions options, Opener reopen)
    : driver_(std::move(driver)),
      wiring_(driver_->wiring()),
      format_(driver_->format()),
      options_(std::move(options)),
      reopen_(std::move(reopen)) {
  options_.rate = format_.rate;
  options_.block = format_.block;
  options_.channels = format_.channels;
}

void DeviceWatchdog::start(AudioCallback& callback) {
  callback_ = &callback;
  driver_->admit(callback);
}

void DeviceWatchdog::stop() {
  if (!driver_) return;
  while (!driver_->retire()) std::this_thread::yield();
  if (search_.valid()) search_.wait_for(500ms);
  search(std::move(driver_), false);
  search_.wait_for(500ms);
}

DeviceWatchdog::News DeviceWatchdog::watch(double now_s, Frame frames) {
  if (wiring_.output.transport == Transport::timer) return News::none;
  return fault_ == nullptr ? watch_card(now_s, frames) : await_card(now_s);
}

DeviceWatchdog::News DeviceWatchdog::watch_card(double now_s, Frame frames) {
  const char* fault = driver_->fault();
  if (is_still(now_s, frames) && fault == nullptr) fault = "it asks for no more sound";
  if (fault == nullptr)
    return driver_->rewirings() != std::exchange(rewirings_, driver_->rewirings()) ? News::rewired
                                                                                   : News::none;
  if (!driver_->retire()) return News::none;
  fault_ = fault;
  search(std::exchange(driver_, open_timer(options_)), false);
  driver_->admit(*callback_);
  return News::lost;
}

/// Only the same card will do: another loudspeaker is in another bird's cage.
DeviceWatchdog::News DeviceWatchdog::await_card(double now_s) {
  if (search_.valid() && search_.wait_for(0s) == std::future_status::ready) found_ = search_.get();
  if (!found_) {
    if (!search_.valid() && now_s >= searches_at_s_) {
      searches_at_s_ = now_s + search_interval_s;
      search(nullptr, true);
    }
    return News::none;
  }
  if (found_->format().rate != format_.rate || found_->format().block != format_.block)
    return News::changed;
  if (!driver_->retire()) return News::none;
  driver_ = std::move(found_);
  driver_->admit(*callback_);
  format_ = driver_->format();
  fault_ = nullptr;
  rewirings_ = 0;
  still_watches_ = 0;
  return News::back;
}

/// Stillness is counted in watches, so a machine that stalls as a whole is not mistaken for it.
bool DeviceWatchdog::is_still(double now_s, Frame frames) {
  if (frames != std::exchange(frames_, frames)) {
    still_watches_ = 0;
    still_since_s_ = now_s;
  }
  const double patience_s =
      std::max(stillness_s, 4.0 * static_cast<double>(format_.block) / format_.rate);
  return ++still_watches_ * watch_interval_s > patience_s && now_s > still_since_s_ + patience_s;
}

void DeviceWatchdog::search(std::unique_ptr<Driver> old, bool reopen) {
  std::packaged_task task([old = std::move(old), open = reopen ? reopen_ : nullptr,
                           wiring = wiring_,
                           options = options_]() mutable -> std::unique_ptr<Driver> {
    old.reset();
    try {
      return open ? open(wiring, options) : nullptr;
    } catch (const std::exception&) {
      return nullptr;
    }
  });
  search_ = task.get_future();
  std::thread(std::move(task)).detach();
}

}  // namespace syrinx
