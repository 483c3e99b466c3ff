// Turns entries into a record's files. It waits for the disk, so a daemon puts a Recorder before
// it.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "server/record/run_folder.hpp"

namespace syrinx {

class RecordWriter final : public RecordSink {
 public:
  /// Makes a new folder within the options' folder; with none, it only saves files. `about` goes
  /// at the head of each log. Throws BadInput.
  RecordWriter(RecordOptions options, WallTime now, event::LogBegan about);
  ~RecordWriter() override;

  void add(Entry entry) override;
  /// Hands all that is due to the operating system, which keeps it even if the process is killed.
  /// Returns what went wrong since the last call, if anything did.
  std::string flush();

  [[nodiscard]] const Path& folder() const { return folder_; }

 private:
  void record(Entry entry, EventLog& log);

  RecordOptions options_;
  Path folder_;
  Fault fault_;
  std::optional<EventLog> log_;
  std::map<RunId, RunFolder> runs_;
  std::map<Path, std::string> saves_;
};

}  // namespace syrinx
