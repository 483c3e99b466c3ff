// Turns entries into a record's files. It waits for the disk, so a daemon puts a Recorder before
// it.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "server/record/log_line.hpp"
#include "server/record/text_file.hpp"
#include "server/record/track.hpp"

namespace syrinx {

class Archive final : public Journal {
 public:
  /// Makes a new folder within the options' folder, unless that is empty. `about` goes at the head
  /// of each log. Throws BadInput.
  Archive(const RecordOptions& options, WallTime now,
          std::vector<std::pair<std::string, SettingValue>> about);
  ~Archive() override;

  void add(Entry entry) override;
  /// Hands all that is due to the operating system, which keeps it even if the process is killed.
  /// Returns what went wrong since the last call, if anything did.
  std::string flush();

  [[nodiscard]] const Path& folder() const { return folder_; }

 private:
  struct Folder;

  void begin(RunId id, entry::Begin begin);
  void take(Folder& run, const Entry& entry, const Event& event);
  void take(Folder& run, entry::Input input);
  void flush(Folder& run, bool ending);
  void log(const Folder* run, Frame frame, WallTime wall, const LogLine& line);
  void log_settings(const Folder& run, const char* event, Frame frame, WallTime wall);
  void start_log(WallTime wall);
  template <class Step>
  bool attempt(Step step);

  RecordOptions options_;
  std::vector<std::pair<std::string, SettingValue>> about_;
  Path folder_;
  std::map<RunId, std::unique_ptr<Folder>> runs_;
  std::map<Path, std::string> saves_;

  std::unique_ptr<TextFile> log_;
  std::int64_t logs_ = 0;
  WallTime log_began_, latest_;
  std::uint64_t lost_lines_ = 0;
  std::string fault_;
};

}  // namespace syrinx
