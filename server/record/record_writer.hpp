// Turns entries into a record's files. It waits for the disk, so a daemon puts a Recorder before
// it.
#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>

#include "server/disk/disk_reserve.hpp"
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
  /// The log is made safe from a power cut every 2 s. Returns what went wrong since the last call,
  /// if anything did.
  std::string flush();
  /// Ends the log, and returns as `flush` does.
  std::string close();
  /// Whether the log or a state waits in memory, since the disk refused it.
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }

  [[nodiscard]] const Path& folder() const { return folder_; }

 private:
  void record(Entry entry, EventLog& log);
  void mend_if_removed();
  bool write_essentials();
  void write_with_reserve();

  RecordOptions options_;
  Path folder_;
  Fault fault_;
  std::optional<EventLog> log_;
  std::map<RunId, RunFolder> runs_;
  std::map<Path, std::string> saves_;
  std::optional<DiskReserve> reserve_;
  std::chrono::steady_clock::time_point synced_at_;
  bool is_in_round_ = false, is_stuck_ = false, is_closed_ = false;
};

}  // namespace syrinx
