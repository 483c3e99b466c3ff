// A stretch of a file's bytes, which libsndfile can open as a file of its own.
#pragma once

#include <sndfile.h>

#include <cstdint>
#include <fstream>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "server/disk/disk.hpp"

namespace syrinx {

using Sndfile = std::unique_ptr<SNDFILE, decltype(&sf_close)>;

/// To be held while opening: libsndfile keeps the reason for a failure in a global.
inline std::mutex sndfile_opening;

class FileWindow {
 public:
  explicit FileWindow(const Path& path);

  /// These three count from the file's own start. Past its end there are fewer bytes.
  std::string bytes_at(std::int64_t offset, std::size_t count);
  [[nodiscard]] std::int64_t file_size() const { return file_size_; }
  [[nodiscard]] std::int64_t position() const { return first_ + position_; }

  /// The stretch is read with `head` in the place of its first bytes. Null if libsndfile refuses
  /// it, and then `refusal` says why. What it returns must be closed before the next call.
  Sndfile open(std::int64_t first, std::int64_t last, SF_INFO& info, std::string head = {});
  [[nodiscard]] const std::string& refusal() const { return refusal_; }

 private:
  sf_count_t read(std::span<char> into);

  std::ifstream file_;
  std::int64_t file_size_;
  std::int64_t first_ = 0, size_ = 0, position_ = 0;
  std::string head_, refusal_;
};

}  // namespace syrinx
