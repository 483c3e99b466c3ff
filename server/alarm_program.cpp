#include "server/alarm_program.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <tuple>

#include "protocol/bad_input.hpp"
#include "server/disk/child_process.hpp"

namespace syrinx {

AlarmProgram::AlarmProgram(std::string program)
    : program_(std::move(program)), thread_([this](const std::stop_token& stop) { work(stop); }) {}

void AlarmProgram::run(std::string input) {
  constexpr std::size_t most_waiting = 256;
  const std::scoped_lock lock(mutex_);
  if (waiting_.size() == most_waiting) waiting_.pop_front();
  waiting_.push_back(std::move(input));
  news_.notify_one();
}

void AlarmProgram::work(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds round{50};
  constexpr std::chrono::milliseconds head_start{2000};
  for (bool is_last = false; !is_last;) {
    is_last = stop.stop_requested();
    reap();
    const bool is_free = running_.empty() || Clock::now() > running_.back().second + head_start;
    std::unique_lock lock(mutex_);
    if (!is_last &&
        !news_.wait_for(lock, stop, round, [&] { return is_free && !waiting_.empty(); }))
      continue;
    const auto count = static_cast<std::ptrdiff_t>(is_last ? waiting_.size() : 1);
    const std::vector<std::string> inputs(waiting_.begin(), waiting_.begin() + count);
    waiting_.erase(waiting_.begin(), waiting_.begin() + count);
    lock.unlock();
    for (const std::string& input : inputs) spawn(input);
  }
}

/// Its input is a file in memory, so a program that reads none of it holds nothing up.
void AlarmProgram::spawn(const std::string& input) {
  const int file = memfd_create("alarm", MFD_CLOEXEC);
  std::ignore = pwrite(file, input.data(), input.size(), 0);
  try {
    running_.emplace_back(start_child({{program_}, {file, -1, -1}}), Clock::now());
  } catch (const BadInput& error) {
    spdlog::error("--on-alarm: {}", error.what());
  }
  close(file);
}

void AlarmProgram::reap() {
  constexpr std::chrono::seconds longest_run{60};
  std::erase_if(running_, [&](const auto& each) {
    if (Clock::now() > each.second + longest_run) kill(-each.first, SIGKILL);
    int status = 0;
    if (waitpid(each.first, &status, WNOHANG) == 0) return false;
    if (status != 0) spdlog::error("--on-alarm: {} failed, or did not end in a minute", program_);
    return true;
  });
}

}  // namespace syrinx
