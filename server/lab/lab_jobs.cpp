#include "server/lab/lab_jobs.hpp"

#include <fmt/ranges.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/disk/child_process.hpp"

namespace syrinx {
namespace {

std::string written_to(int file) {
  std::string text(std::max<off_t>(lseek(file, 0, SEEK_END), 0), ' ');
  text.resize(std::max<ssize_t>(pread(file, text.data(), text.size(), 0), 0));
  return text;
}

/// It is the last to get the processor and the disk, and the first to go if memory runs out.
void put_last(pid_t child) {
  constexpr int of_a_process = 1;
  constexpr int idle_disk_priority = 3 << 13;
  const sched_param none{};
  sched_setscheduler(child, SCHED_IDLE, &none);
  syscall(SYS_ioprio_set, of_a_process, child, idle_disk_priority);
  std::ofstream(fmt::format("/proc/{}/oom_score_adj", child)) << 1000;
}

}  // namespace

LabJobs::LabJobs(Path folder)
    : folder_(std::move(folder)),
      program_(std::filesystem::read_symlink("/proc/self/exe").replace_filename("syrinx")) {}

LabJobs::~LabJobs() {
  for (const auto& [result, job] : jobs_) {
    kill(job.child, SIGKILL);
    waitpid(job.child, nullptr, 0);
    close(job.output);
    close(job.errors);
  }
}

void LabJobs::start(const Path& result, const std::vector<std::string>& words) {
  constexpr std::size_t most_jobs = 4;
  if (jobs_.contains(result)) throw BadInput("that step is running already");
  if (jobs_.size() == most_jobs)
    throw BadInput("{} steps are running; try again when one has ended", most_jobs);
  Job job{0, memfd_create("output", MFD_CLOEXEC), memfd_create("errors", MFD_CLOEXEC),
          fmt::format("syrinx {}", fmt::join(words, " "))};
  ChildSetup setup{words, {-1, job.output, job.errors}, folder_, {"SYRINX_PROGRESS=1"}};
  setup.words.insert(setup.words.begin(), program_);
  setup.words.emplace_back("--json");
  try {
    job.child = start_child(setup);
  } catch (const BadInput&) {
    close(job.output);
    close(job.errors);
    throw;
  }
  put_last(job.child);
  jobs_[result] = job;
}

void LabJobs::collect() {
  for (auto each = jobs_.begin(); each != jobs_.end();) {
    if (waitpid(each->second.child, nullptr, WNOHANG) == 0) {
      ++each;
      continue;
    }
    const auto ended = jobs_.extract(each++);
    const Job& job = ended.mapped();
    nlohmann::json json = nlohmann::json::parse(written_to(job.output), nullptr, false);
    const std::string errors = written_to(job.errors);
    close(job.output);
    close(job.errors);
    if (!json.is_object())
      json = {{"error", "it ended early. " + errors.substr(errors.rfind('\r') + 1)}};
    json["command"] = job.command;
    make_folder(ended.key().parent_path());
    write_text(ended.key(), [&](std::ostream& file) {
      file << json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    });
  }
}

std::optional<int> LabJobs::progress(const Path& result) const {
  const auto found = jobs_.find(result);
  if (found == jobs_.end()) return std::nullopt;
  const std::string bars = written_to(found->second.errors);
  const std::size_t end = bars.rfind('%');
  if (end == std::string::npos || end < 3) return 0;
  return static_cast<int>(parse_number(trimmed(bars.substr(end - 3, 3))).value_or(0));
}

}  // namespace syrinx
