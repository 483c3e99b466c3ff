// One of a run's tables of gestures or of the tract's shapes, as a series of CSV files.
#pragma once

#include <fstream>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/dsp/gesture.hpp"
#include "server/record/event_log.hpp"

namespace syrinx {

class RowWriter {
 public:
  RowWriter(Path stem, std::string header, Frame rotate_frames, Fault& fault)
      : stem_(std::move(stem)),
        header_(std::move(header)),
        rotate_frames_(rotate_frames),
        fault_(fault) {}

  void add(Frame frame, const std::string& row);
  /// Returns how many rows have found no room since it last succeeded. Throws BadInput.
  std::uint64_t flush();
  /// For a file that has been removed.
  void abandon() { file_.reset(); }

 private:
  Path stem_;
  std::string header_;
  Frame rotate_frames_, began_ = 0;
  Fault& fault_;
  std::unique_ptr<TextFile> file_;
  std::uint64_t lost_ = 0;
};

class RowReader {
 public:
  explicit RowReader(std::vector<Path> files) : files_(std::move(files)) {}

  /// Empty at the end.
  std::optional<std::string> next();
  [[nodiscard]] std::string where() const;

 private:
  std::vector<Path> files_;
  std::size_t opened_ = 0, line_ = 0;
  std::ifstream file_;
};

}  // namespace syrinx
