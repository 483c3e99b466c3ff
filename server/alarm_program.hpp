// Runs the lab's program as each alarm begins and ends, on a thread of its own.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace syrinx {

/// Each run gets 2 s to end before the next begins, so that they keep their order, and is killed
/// after a minute.
class AlarmProgram {
 public:
  explicit AlarmProgram(std::string program);

  /// With what it is to read. It never waits.
  void run(std::string input);

 private:
  using Clock = std::chrono::steady_clock;

  void work(const std::stop_token& stop);
  void spawn(const std::string& input);
  void reap();

  std::string program_;
  std::mutex mutex_;
  std::condition_variable_any news_;
  std::deque<std::string> waiting_;
  std::vector<std::pair<pid_t, Clock::time_point>> running_;
  std::jthread thread_;
};

}  // namespace syrinx
