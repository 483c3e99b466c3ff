// What keeps the engine's time: a sound card, or a timer where there is none.
#pragma once

#include <atomic>
#include <cstddef>
#include <span>
#include <vector>

#include "server/audio/audio_callback.hpp"
#include "server/audio/device.hpp"
#include "server/audio/pace_monitor.hpp"

namespace syrinx {

/// It runs from its construction on, and plays silence until it is admitted and after a fault.
class Driver {
 public:
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  /// Stops the thread.
  virtual ~Driver() = default;

  [[nodiscard]] const Wiring& wiring() const { return wiring_; }
  [[nodiscard]] const AudioFormat& format() const { return format_; }
  /// The buffering that the device owns up to.
  [[nodiscard]] std::size_t output_latency_frames() const { return output_latency_; }
  [[nodiscard]] std::size_t latency_frames() const { return output_latency_ + input_latency_; }
  /// Why it has stopped for good; or null.
  [[nodiscard]] const char* fault() const { return fault_; }
  /// How often someone else has cut or added a connection to it.
  [[nodiscard]] std::uint64_t rewirings() const { return rewirings_; }

  /// From now on it runs that engine, which no other driver may be running.
  void admit(AudioCallback& callback);
  /// Once this is true it never touches the engine again, even if its device wakes up. False
  /// while it is within a period.
  [[nodiscard]] bool retire();

 protected:
  /// Throws BadInput if the devices have too few channels.
  Driver(Wiring wiring, const AudioOptions& options, std::string library);

  /// Before the first period.
  void set_period(int rate, std::size_t block);

  // All that follows is real-time safe.

  /// Renders a period that was asked for at `time`, from and into a device's interleaved frames.
  /// The device may have more channels than are open: the others get silence.
  void play(std::span<float> output, std::span<const float> input, double time);
  void set_latency(std::size_t output_frames, std::size_t input_frames = 0);
  void report_dropout() { dropped_out_ = true; }
  void report_rewiring() { ++rewirings_; }
  /// The reason must be a literal. The first one counts.
  void fail(const char* reason);

 private:
  enum class State : std::uint8_t { apart, admitted, playing };

  /// False if the device is not to be obeyed.
  bool keeps_pace(double time);

  Wiring wiring_;
  AudioFormat format_;
  std::atomic<std::size_t> output_latency_ = 0, input_latency_ = 0;
  std::atomic<const char*> fault_ = nullptr;
  std::atomic<std::uint64_t> rewirings_ = 0;
  std::atomic<bool> dropped_out_ = false;
  std::atomic<State> state_ = State::apart;
  AudioCallback* callback_ = nullptr;

  // The device's thread's.
  std::vector<float> speakers_, inputs_;
  PaceMonitor pace_;
  double next_dropout_s_ = 0;  ///< One that is found sooner is the last one, found another way.
};

}  // namespace syrinx
