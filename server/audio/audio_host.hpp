// The live engine on a sound card: it starts the two, and keeps them running.
#pragma once

#include <memory>
#include <optional>

#include "server/audio/device_watchdog.hpp"
#include "server/status/status.hpp"

namespace syrinx {

/// For the network thread.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each member needs the one before it
class AudioHost {
 public:
  /// `wakeup` is as for AudioCallback.
  AudioHost(std::unique_ptr<Driver> driver, const AudioOptions& options, const EngineFormat& format,
            int wakeup);
  AudioHost(const AudioHost&) = delete;
  AudioHost& operator=(const AudioHost&) = delete;
  ~AudioHost() { stop(); }

  /// Returns once the first period has run. Throws BadInput if none does.
  void start();
  void stop() { device_.stop(); }
  /// To be called every 10 ms. It logs the news.
  DeviceWatchdog::News watch(double now_s);

  [[nodiscard]] LiveEngine& engine() { return engine_; }
  [[nodiscard]] DeviceWatchdog& device() { return device_; }
  /// How long a sample that has been rendered may take to leave the device.
  [[nodiscard]] double drain_s() const;
  /// From the start of a period to its first sample leaving the device, as far as that is known.
  [[nodiscard]] double output_delay_s() const;
  /// With the fields that concern it.
  [[nodiscard]] HostStatus status() const;

 private:
  void await_first_period();
  void log_format() const;
  void tell_of_new_delay();

  DeviceWatchdog device_;
  LiveEngine engine_;
  AudioCallback callback_;
  bool realtime_ = false, memory_locked_ = false, has_new_thread_ = false;
  std::optional<double> told_delay_ms_;
};

}  // namespace syrinx
