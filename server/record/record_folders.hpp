// Finds records and their files, and reads their logs.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/record/log_line.hpp"

namespace syrinx {

/// In the order of their names, as are the others.
std::vector<Path> files_in(const Path& folder, std::string_view start, const char* extension);
inline std::vector<Path> logs_of(const Path& record) { return files_in(record, "log-", ".jsonl"); }
/// The folder if it is a record, and else those in it or further down. Throws BadInput if there is
/// none.
std::vector<Path> records_in(const Path& folder);

/// Which lines of a log to read.
struct LogPart {
  bool (*wants)(std::string_view text) = nullptr;  ///< By default, all.
  std::uintmax_t bytes = UINTMAX_MAX;
};

/// Its first line that is no JSON is added to `damage`. What `take` throws comes back as BadInput,
/// with the line's place. A last line with no end is still being written, or never was.
void read_log(const Path& log, const std::function<void(const LogLine&)>& take,
              std::vector<std::string>& damage, const LogPart& part = {});

}  // namespace syrinx
