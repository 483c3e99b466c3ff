// Keeps the engine running when its sound card goes away, and takes the card back.
#pragma once

#include <future>
#include <memory>

#include "server/audio/driver.hpp"

namespace syrinx {

/// While the card is away a timer stands in. Closing and opening a card can hang, so another thread
/// does both, and no one waits long for it. For the network thread.
class DeviceWatchdog {
 public:
  enum class News : std::uint8_t {
    none,
    rewired,
    lost,
    back,
    changed  ///< It is back with another rate or period, for which the engine was not built.
  };
  /// Opens the same devices again, or throws. It is called on another thread.
  using Opener = std::function<std::unique_ptr<Driver>(const Wiring&, const AudioOptions&)>;

  DeviceWatchdog(std::unique_ptr<Driver> driver, AudioOptions options, Opener reopen);
  DeviceWatchdog(const DeviceWatchdog&) = delete;
  DeviceWatchdog& operator=(const DeviceWatchdog&) = delete;
  ~DeviceWatchdog() { stop(); }

  /// `callback` must last until `stop`.
  void start(AudioCallback& callback);
  void stop();
  /// To be called every 10 ms, with the engine's count.
  News watch(double now_s, Frame frames);

  [[nodiscard]] const AudioFormat& format() const { return format_; }
  /// The one that runs now, until `stop`.
  [[nodiscard]] const Driver& driver() const { return *driver_; }
  /// Why the card is away; or null.
  [[nodiscard]] const char* fault() const { return fault_; }
  /// After `changed`: the card, for a new engine.
  std::unique_ptr<Driver> take_successor() { return std::move(found_); }

 private:
  News watch_card(double now_s, Frame frames);
  News await_card(double now_s);
  [[nodiscard]] bool is_still(double now_s, Frame frames);
  void search(std::unique_ptr<Driver> old, bool reopen);

  std::unique_ptr<Driver> driver_, found_;
  Wiring wiring_;
  AudioFormat format_;
  AudioOptions options_;
  Opener reopen_;
  AudioCallback* callback_ = nullptr;
  const char* fault_ = nullptr;
  std::future<std::unique_ptr<Driver>> search_;
  double searches_at_s_ = 0;

  std::uint64_t rewirings_ = 0;
  Frame frames_ = 0;
  double still_since_s_ = 0;
  int still_watches_ = 0;
};

}  // namespace syrinx
