// A new file of lines that only grows, and never ends in half a line.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "server/disk/disk.hpp"

namespace syrinx {

class TextFile {
 public:
  /// It is made at the first flush.
  explicit TextFile(Path path) : path_(std::move(path)) {}
  TextFile(const TextFile&) = delete;
  TextFile& operator=(const TextFile&) = delete;
  ~TextFile();

  /// False if the line is dropped, because the disk has refused too much already.
  bool add(std::string_view line);
  /// Throws BadInput, and keeps the lines for another try.
  void flush();
  /// Makes what has been flushed safe from a power cut. Throws BadInput.
  void sync();
  [[nodiscard]] bool is_removed() const;

  [[nodiscard]] bool has_backlog() const { return !waiting_.empty(); }
  [[nodiscard]] std::size_t size() const { return written_ + waiting_.size(); }

 private:
  Path path_;
  int descriptor_ = -1;
  std::size_t written_ = 0, synced_ = 0;
  std::string waiting_;
};

}  // namespace syrinx
