#include "server/record/row_table.hpp"

#include <fmt/core.h>

#include <utility>

#include "server/record/track.hpp"

namespace syrinx {

void RowWriter::add(Frame frame, const std::string& row) {
  if (!file_ || (frame - began_ >= rotate_frames_ && fault_.attempt([this] {
        std::filesystem::create_directory(stem_.parent_path());
        file_->flush();
      }))) {
    file_ = std::make_unique<TextFile>(numbered(stem_, frame, ".csv"));
    file_->add(header_);
    began_ = frame;
  }
  if (!file_->add(row)) ++lost_;
}

std::uint64_t RowWriter::flush() {
  if (file_) file_->flush();
  return std::exchange(lost_, 0);
}

/// A last line with no end is one that a killed daemon did not finish.
std::optional<std::string> RowReader::next() {
  for (std::string line;;) {
    while (std::getline(file_, line) && !file_.eof()) {
      ++line_;
      if (!line.starts_with("frame")) return line;
    }
    if (opened_ == files_.size()) return std::nullopt;
    file_ = std::ifstream(files_[opened_++]);
    line_ = 0;
  }
}

std::string RowReader::where() const {
  return fmt::format("{}:{}", files_[opened_ - 1].string(), line_);
}

}  // namespace syrinx
