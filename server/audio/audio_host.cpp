#include "server/audio/audio_host.hpp"

#include <spdlog/spdlog.h>

#include <cmath>
#include <thread>

#include "protocol/bad_input.hpp"
#include "server/audio/sound_systems.hpp"

namespace syrinx {

AudioHost::AudioHost(std::unique_ptr<Driver> driver, const AudioOptions& options,
                     const EngineFormat& format, int wakeup)
    : device_(
          std::move(driver), options,
          [](const Wiring& wiring, const AudioOptions& same) { return open_driver(wiring, same); }),
      engine_(format, device_.format().block),
      callback_(engine_, wakeup) {}

void AudioHost::start() {
  // This stalls the device's thread, which must catch up before its clock can be read.
  const std::error_code memory = lock_memory();
  std::this_thread::sleep_for(std::chrono::duration<double>(drain_s()));
  device_.start(callback_);
  await_first_period();
  log_format();

  const std::error_code priority = make_realtime(callback_.thread());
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

void AudioHost::await_first_period() {
  constexpr double patience_s = 5;
  for (const double deadline_s = steady_seconds() + patience_s; !callback_.has_run();) {
    if (steady_seconds() > deadline_s)
      throw BadInput("the device '{}' opened, but asks for no audio", device_.format().device);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void AudioHost::log_format() const {
  const AudioFormat& format = device_.format();
  spdlog::info("syrinxd {}: audio {} '{}', {} Hz, {} frames a period, {} channels, {} inputs, {}",
               SYRINX_VERSION, format.driver, format.device, format.rate, format.block,
               format.channels, format.inputs, supported_kernels().front().target);
  if (format.inputs > 0) spdlog::info("the inputs are those of '{}'", format.input_device);
  if (format.driver == "none") return;
  const std::size_t frames = format.block + device_.driver().output_latency_frames();
  spdlog::info(
      "through {}, expect a delay of up to {:.1f} ms from a gesture to the device, and its "
      "converters' on top",
      format.library, 1000.0 * static_cast<double>(frames) / format.rate);
  if (!format.hazard.empty()) spdlog::warn("{}", format.hazard);
}

void AudioHost::tell_of_new_delay() {
  constexpr double least_change_ms = 0.25;
  const double ms =
      1000.0 * static_cast<double>(device_.driver().latency_frames()) / device_.format().rate;
  if (!told_delay_ms_) told_delay_ms_ = ms;
  if (std::abs(ms - *told_delay_ms_) < least_change_ms) return;
  spdlog::warn("the device's delay is now {:.1f} ms, and was {:.1f}", ms, *told_delay_ms_);
  told_delay_ms_ = ms;
}

DeviceWatchdog::News AudioHost::watch(double now_s) {
  using enum DeviceWatchdog::News;
  const DeviceWatchdog::News news = device_.watch(now_s, engine_.frames_rendered());
  if (news == lost) {
    spdlog::error(
        "THE AUDIO DEVICE HAS GONE ({}), and nothing is heard; the network is served from a timer "
        "until it returns",
        device_.fault());
  } else if (news == rewired) {
    spdlog::warn(
        "another program has changed the daemon's connections in JACK, so its outputs may no "
        "longer reach the cages that they are meant for");
  } else if (news == back) {
    spdlog::info("the audio device is back");
  } else if (news == changed) {
    spdlog::warn(
        "the audio device is back with another rate or period, so the daemon starts afresh; "
        "voices keep their settings");
  }
  if (device_.fault() == nullptr) tell_of_new_delay();
  has_new_thread_ = has_new_thread_ || news == lost || news == back;
  if (has_new_thread_ && callback_.has_run()) {
    has_new_thread_ = false;
    realtime_ = !make_realtime(callback_.thread());
  }
  return news;
}

double AudioHost::output_delay_s() const {
  return static_cast<double>(device_.driver().output_latency_frames()) / device_.format().rate;
}

double AudioHost::drain_s() const {
  const AudioFormat& format = device_.format();
  return static_cast<double>(2 * format.block + device_.driver().latency_frames()) / format.rate;
}

HostStatus AudioHost::status() const {
  const AudioFormat& format = device_.format();
  return {.driver = format.driver,
          .device = format.device,
          .running = device_.fault() == nullptr,
          .realtime = realtime_,
          .memory_locked = memory_locked_,
          .device_latency_frames = device_.driver().latency_frames(),
          .xruns = callback_.xruns(),
          .load = callback_.load(),
          .late_periods = callback_.late_periods(),
          .library = format.library,
          .input_device = format.input_device,
          .rtaudio_cost = format.rtaudio_cost,
          .device_fault = device_.fault() != nullptr ? device_.fault() : "",
          .dropout_remedy = remedy_for_dropouts(device_.driver())};
}

}  // namespace syrinx
