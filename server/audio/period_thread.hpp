// An integrator thread, for a driver whose library allocates and locks on the thread that calls it.
#pragma once

#include <semaphore.h>

#include <functional>
#include <thread>

namespace syrinx {

/// It does one job whenever it is asked, and nothing else. These are POSIX's semaphores, since
/// those of GCC 12's library can miss a wakeup.
class PeriodThread {
 public:
  explicit PeriodThread(std::function<void()> job) : job_(std::move(job)) {
    sem_init(&asked_, 0, 0);
    sem_init(&done_, 0, 0);
    thread_ = std::jthread([this](const std::stop_token& stop) {
      for (await(asked_); !stop.stop_requested(); await(asked_)) {
        job_();
        sem_post(&done_);
      }
    });
  }

  PeriodThread(const PeriodThread&) = delete;
  PeriodThread& operator=(const PeriodThread&) = delete;

  ~PeriodThread() {
    thread_.request_stop();
    sem_post(&asked_);
    thread_.join();
    sem_destroy(&asked_);
    sem_destroy(&done_);
  }

  /// Returns when the job is done.
  void run() {
    sem_post(&asked_);
    await(done_);
  }

 private:
  static void await(sem_t& semaphore) {
    while (sem_wait(&semaphore) != 0) {
    }
  }

  std::function<void()> job_;
  sem_t asked_{}, done_{};
  std::jthread thread_;
};

}  // namespace syrinx
