// What keeps the engine's time: a sound card, or a timer where there is none.
#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/audio/audio_callback.hpp"
#include "server/audio/device.hpp"
#include "server/audio/drift_follower.hpp"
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
  /// What the device owns up to, from a period's start to its first sample leaving.
  [[nodiscard]] std::size_t output_latency_frames() const { return output_latency_; }
  /// With that from an input's first sample to the start of its period.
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

  void set_rtaudio_cost(std::string cost) { format_.rtaudio_cost = std::move(cost); }

  // For whatever watches its device, on any thread. They are real-time safe.
  void report_dropout() { dropped_out_ = true; }
  void report_rewiring() { ++rewirings_; }
  /// The reason must be a literal. The first one counts.
  void fail(const char* reason);

 protected:
  /// Throws BadInput if the devices have too few channels.
  Driver(Wiring wiring, const AudioOptions& options, std::string library);

  /// Before it is admitted. `queue_frames` is the most that the device holds, if that is known.
  void set_period(int rate, std::size_t block, std::size_t queue_frames = 0);
  void set_hazard(std::string hazard) { format_.hazard = std::move(hazard); }
  /// After `set_period`, for an input that has a clock of its own. Its frames go to `hear`.
  void follow_input(int rate, std::size_t block, std::size_t spare_frames);
  /// Throws BadInput if the device fails first, or is not running within a few seconds.
  void await_periods(std::size_t count) const;

  // All that follows is real-time safe.

  /// Renders a period that was asked for at `time`, from and into a device's interleaved frames.
  /// The device may have more channels than are open: the others get silence.
  void play(std::span<float> output, std::span<const float> input,
            double time) noexcept SYRINX_NONBLOCKING;
  /// From one thread, which may be another than the one that plays.
  void hear(std::span<const float> input, std::size_t width,
            double time) noexcept SYRINX_NONBLOCKING;
  /// From the thread that plays, when the device has started again after a dropout.
  void skip_heard();
  /// The wait of an input that is followed is added.
  void set_latency(std::size_t output_frames, std::size_t input_frames = 0);

 private:
  enum class State : std::uint8_t { apart, admitted, playing };

  /// False if the device is not to be obeyed.
  bool keeps_pace(double time);
  void take_input(std::span<const float> input, double time);

  Wiring wiring_;
  AudioFormat format_;
  std::atomic<std::size_t> output_latency_ = 0, input_latency_ = 0;
  std::atomic<const char*> fault_ = nullptr;
  std::atomic<std::uint64_t> rewirings_ = 0, periods_ = 0;
  std::atomic<bool> dropped_out_ = false;
  std::atomic<State> state_ = State::apart;
  AudioCallback* callback_ = nullptr;
  std::optional<DriftFollower> follower_;
  std::size_t queue_frames_ = 0;

  // The device's thread's.
  std::vector<float> speakers_, inputs_;
  PaceMonitor pace_;
  double next_dropout_s_ = 0;  ///< One that is found sooner is the last one, found another way.
};

}  // namespace syrinx
