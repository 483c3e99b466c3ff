// Real programs, run in a folder of the test's own.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx::test {

/// Polls until the condition holds, or throws after 30 s.
void wait_until(const std::function<bool()>& condition, const std::string& what);

class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  std::string operator/(const std::string& name) const { return path_ / name; }
  /// Returns the file's path.
  [[nodiscard]] std::string write(const std::string& name, const std::string& content) const;

 private:
  Path path_;
};

using Words = std::vector<std::string>;

/// It does not outlive the test, even if the test crashes.
class Process {
 public:
  /// `syrinx` and `syrinxd` are this build's.
  explicit Process(Words words);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void signal(int number) const;
  [[nodiscard]] bool running();
  /// Its exit code, or 128 plus the signal that killed it.
  int wait();
  [[nodiscard]] std::string out() const { return read_text(folder_ / "out"); }
  [[nodiscard]] std::string err() const { return read_text(folder_ / "err"); }
  [[nodiscard]] pid_t pid() const { return pid_; }

 private:
  Folder folder_;
  pid_t pid_;
  std::optional<int> code_;
};

struct Outcome {
  int code;
  std::string out, err;
};

Outcome run(Words words);

/// syrinxd on a free port of loopback, and on its timer unless the flags name a sound system.
class Daemon : public Process {
 public:
  explicit Daemon(const Words& flags = {"--audio", "none"});

  [[nodiscard]] const std::string& port() const { return port_; }
  [[nodiscard]] std::string address() const { return "127.0.0.1:" + port_; }

 private:
  std::string port_;
};

}  // namespace syrinx::test
