// All that runs on the integrator thread in a period, whichever driver owns that thread.
#pragma once

#include <pthread.h>

#include <atomic>
#include <cstdint>
#include <span>
#include <system_error>

#include "server/engine/live_engine.hpp"
#include "server/engine/realtime.hpp"
#include "server/engine/steady_seconds.hpp"

namespace syrinx {

class AudioCallback {
 public:
  /// `wakeup` is a non-blocking eventfd, which is signalled when there is audio to collect.
  AudioCallback(LiveEngine& engine, int wakeup) : engine_(engine), wakeup_(wakeup) {}

  /// For the driver's thread. `time` is when the period was asked for, and `xrun` whether the last
  /// one was too late.
  void run_period(std::size_t frames, std::span<float> speakers, double time, bool xrun,
                  std::span<const float> inputs = {}) noexcept SYRINX_NONBLOCKING;

  // The rest is for other threads.

  /// While no driver runs it. If one has before, the next period counts as one after an xrun.
  void expect_new_thread() { resumes_ = has_run_.exchange(false) || resumes_; }
  [[nodiscard]] bool has_run() const { return has_run_.load(); }
  /// Once it has run.
  [[nodiscard]] pthread_t thread() const { return thread_; }
  [[nodiscard]] std::uint64_t xruns() const { return xruns_.load(); }
  /// Those that were finished after the next was due.
  [[nodiscard]] std::uint64_t late_periods() const { return late_periods_.load(); }
  /// The share of its time that the thread works, over about the last second.
  [[nodiscard]] double load() const { return load_.load(); }

 private:
  LiveEngine& engine_;
  int wakeup_;
  pthread_t thread_{};
  std::atomic<bool> has_run_ = false, resumes_ = false;
  std::atomic<std::uint64_t> xruns_ = 0, late_periods_ = 0;
  std::atomic<double> load_ = 0;
};

/// Gives it real-time priority, unless it has that. AudioHost tells the user of a refusal.
std::error_code make_realtime(pthread_t thread);

/// Keeps the process out of swap, so that the integrator never waits for a page.
std::error_code lock_memory();

}  // namespace syrinx
