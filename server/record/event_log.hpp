// A record's JSON Lines log, and what has gone wrong in writing any part of the record.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/record/log_line.hpp"
#include "server/record/text_file.hpp"

namespace syrinx {

class EventLog {
 public:
  /// `about` goes at the head of each file. Throws BadInput.
  EventLog(Path folder, event::LogBegan about, WallTime now);

  void write(const LogLine& line);
  /// Throws BadInput.
  void flush();
  /// Starts the next file if this one is so old and is all written. Returns whether it did.
  bool rotate(double after_s);
  void start_file();
  [[nodiscard]] TextFile& file() { return *file_; }

  /// The time of the latest line, or of the latest sound.
  WallTime latest;

 private:
  Path folder_;
  event::LogBegan about_;
  std::unique_ptr<TextFile> file_;
  std::int64_t files_ = 0;
  WallTime began_;
  std::int64_t lost_lines_ = 0;
};

/// Keeps the reason for the last failure among several steps that each may fail.
struct Fault {
  bool attempt(const std::function<void()>& step);

  std::string reason;
  bool spares_room = false;  ///< What is left on the disk is for the log and the states alone.
};

}  // namespace syrinx
