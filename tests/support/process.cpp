#include "tests/support/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <thread>

namespace syrinx::test {
namespace {

using namespace std::chrono_literals;

Words daemon_words(Words flags) {
  flags.insert(flags.begin(), {"syrinxd", "--port", "0"});
  return flags;
}

}  // namespace

void wait_until(const std::function<bool()>& condition, const std::string& what) {
  const auto deadline = std::chrono::steady_clock::now() + 120s;  // `learn` is slow under ASan.
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline)
      throw std::runtime_error("gave up waiting for " + what);
    std::this_thread::sleep_for(5ms);
  }
}

Folder::Folder() {
  std::string pattern = std::filesystem::temp_directory_path() / "syrinx-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Folder::write(const std::string& name, const std::string& content) const {
  write_text(path_ / name, [&](std::ostream& file) { file << content; });
  return path_ / name;
}

Process::Process(Words words) {
  if (words[0].starts_with("syrinx")) words[0] = PROGRAM_FOLDER "/" + words[0];
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const int out = open(folder_.write("out", "").c_str(), O_WRONLY | O_CLOEXEC);
  const int err = open(folder_.write("err", "").c_str(), O_WRONLY | O_CLOEXEC);
  pid_ = fork();
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(out, STDOUT_FILENO);
    dup2(err, STDERR_FILENO);
    execvp(arguments[0], arguments.data());
    _exit(127);
  }
  close(out);
  close(err);
  if (pid_ < 0) throw std::runtime_error("cannot start " + words[0]);
}

Process::~Process() {
  signal(SIGTERM);
  for (int i = 0; i < 1000 && running(); ++i) std::this_thread::sleep_for(5ms);
  signal(SIGKILL);
  if (!code_) waitpid(pid_, nullptr, 0);
}

void Process::signal(int number) const {
  if (!code_) kill(pid_, number);
}

bool Process::running() {
  int status = 0;
  if (!code_ && waitpid(pid_, &status, WNOHANG) == pid_) {
    code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return !code_;
}

int Process::wait() {
  wait_until([this] { return !running(); }, "a program to end");
  return code_.value_or(-1);
}

Outcome run(Words words) {
  Process process(std::move(words));
  return {process.wait(), process.out(), process.err()};
}

Daemon::Daemon(const Words& flags) : Process(daemon_words(flags)) {
  const std::string marker = "listening on ";
  wait_until(
      [&] {
        return (err().find(marker) != std::string::npos && err().ends_with('\n')) || !running();
      },
      "the daemon to listen");
  const std::string log = err();
  if (!running()) throw std::runtime_error("the daemon did not start: " + log);
  const std::size_t end = log.find_first_of(" \n", log.find(marker) + marker.size());
  const std::size_t start = log.rfind(':', end) + 1;
  port_ = log.substr(start, end - start);
}

}  // namespace syrinx::test
