// The one reader of a record's log, whichever release wrote it.
#pragma once

#include <functional>
#include <map>

#include "analysis/record/record_folders.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {

/// A record that grows is read as it stood at the first pass.
class LogReader {
 public:
  using Take = std::function<void(const LogLine&)>;

  /// What cannot be read is added to `damage`, and costs only itself. All three must outlive it,
  /// and the texts every line too.
  LogReader(const RecordFiles& record, BorrowedTexts& texts, std::vector<std::string>& damage)
      : record_(record), texts_(texts), damage_(damage) {}

  /// Only the lines of sound files and takes, which is far quicker.
  void read_files(const Take& take);
  /// Throws BadInput for a format that is too new.
  void read(const Take& take);

 private:
  const RecordFiles& record_;
  BorrowedTexts& texts_;
  std::vector<std::string>& damage_;
  std::map<int, std::size_t> lines_;  ///< Of each log.
};

}  // namespace syrinx
