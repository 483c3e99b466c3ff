#include "server/audio/audio_callback.hpp"

#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cerrno>

namespace syrinx {

static_assert(std::atomic<double>::is_always_lock_free);

void AudioCallback::run_period(std::size_t frames, std::span<float> speakers, double time,
                               bool xrun,
                               std::span<const float> inputs) noexcept SYRINX_NONBLOCKING {
  const double began = steady_seconds();
  xruns_ += xrun ? 1 : 0;
  xrun = (resumes_.load() && resumes_.exchange(false)) || xrun;
  if (engine_.process(frames, speakers, time, xrun, inputs)) {
    // The one system call. It adds to a counter and cannot wait, and it spares subscribers the
    // delay of a network thread that polls.
    [[maybe_unused]] const KnownNotToBlock exempt;
    eventfd_write(wakeup_, 1);
  }
  const double ended = steady_seconds();
  const double period_s = static_cast<double>(frames) / engine_.format().rate;
  load_.store(load_.load() * (1 - std::min(period_s, 1.0)) + (ended - began));
  if (ended > time + period_s) ++late_periods_;
  if (!has_run_.load()) {
    thread_ = pthread_self();
    has_run_.store(true);
  }
}

std::error_code make_realtime(pthread_t thread) {
  constexpr rlim_t wanted_priority = 70;
  int policy = 0;
  sched_param parameters{};
  pthread_getschedparam(thread, &policy, &parameters);
  if (policy == SCHED_FIFO || policy == SCHED_RR) return {};
  rlimit limit{};
  getrlimit(RLIMIT_RTPRIO, &limit);  // A limit of 0 does not bind root.
  parameters.sched_priority = static_cast<int>(
      limit.rlim_cur > 0 ? std::min(limit.rlim_cur, wanted_priority) : wanted_priority);
  return {pthread_setschedparam(thread, SCHED_FIFO, &parameters), std::generic_category()};
}

/// Under a limit, only what is mapped now is locked: to lock future pages too would turn a later
/// allocation into a failure. Those are locked as they are touched, so idle stacks take no memory.
std::error_code lock_memory() {
  if (mlockall(MCL_CURRENT) != 0) return {errno, std::generic_category()};
  rlimit limit{};
  getrlimit(RLIMIT_MEMLOCK, &limit);
  if (limit.rlim_cur == RLIM_INFINITY) mlockall(MCL_FUTURE | MCL_ONFAULT);
  return {};
}

}  // namespace syrinx
