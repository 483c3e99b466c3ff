#include "server/alarm_program.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>
#include <tuple>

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

/// Its input is a file in memory, so a program that reads none of it holds nothing up. It gets none
/// of the daemon's sockets, locks or ignored signals.
void AlarmProgram::spawn(const std::string& input) {
  const int file = memfd_create("alarm", MFD_CLOEXEC);
  std::ignore = pwrite(file, input.data(), input.size(), 0);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, file, STDIN_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const std::array<char*, 2> words{program_.data(), nullptr};
  const int error = posix_spawn(&child, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(file);
  if (error == 0)
    running_.emplace_back(child, Clock::now());
  else
    spdlog::error("--on-alarm: cannot run {}: {}", program_,
                  std::generic_category().message(error));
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
