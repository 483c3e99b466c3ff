// Runs `syrinx` for the page, as children that get only the time that the daemon leaves.
#pragma once

#include <sys/types.h>

#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx {

/// One thread at a time may use it.
class LabJobs {
 public:
  /// The program is the one beside the daemon's own.
  explicit LabJobs(Path folder);
  LabJobs(const LabJobs&) = delete;
  LabJobs& operator=(const LabJobs&) = delete;
  /// Ends those that still run.
  ~LabJobs();

  /// `result` names the job, and is the file for its command and its JSON. Throws BadInput.
  void start(const Path& result, const std::vector<std::string>& words);
  /// Writes the results of those that have ended. Throws BadInput.
  void collect();
  /// In percent, or 0 if it does not say. Empty unless it runs.
  [[nodiscard]] std::optional<int> progress(const Path& result) const;

 private:
  struct Job {
    pid_t child;
    int output, errors;  ///< Files in memory.
    std::string command;
  };

  Path folder_, program_;
  std::map<Path, Job> jobs_;
};

}  // namespace syrinx
