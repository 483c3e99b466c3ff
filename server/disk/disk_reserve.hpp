// Room that is kept back on a disk, for when something else has filled it.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>

#include "server/disk/disk.hpp"

namespace syrinx {

/// 0 if that cannot be told.
inline std::uint64_t free_bytes_in(const Path& folder) {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(folder, error);
  return error ? 0 : space.available;
}

/// A file with no name, so that it goes with the process. Some file systems can keep none.
class DiskReserve {
 public:
  explicit DiskReserve(Path folder)
      : folder_(std::move(folder)),
        descriptor_(open(folder_.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600)),
        bytes_(std::min<std::uint64_t>(free_bytes_in(folder_) / 8, 64U << 20U)) {
    if (!take()) bytes_ = 0;
  }
  DiskReserve(const DiskReserve&) = delete;
  DiskReserve& operator=(const DiskReserve&) = delete;
  ~DiskReserve() {
    if (descriptor_ >= 0) close(descriptor_);
  }

  void release() {
    is_spent_ = bytes_ > 0;
    if (is_spent_) std::ignore = ftruncate(descriptor_, 0);
  }
  /// It is taken back once there is ample room.
  void renew() {
    if (is_spent_ && free_bytes_in(folder_) > 2 * bytes_) is_spent_ = !take();
  }
  [[nodiscard]] bool is_spent() const { return is_spent_; }

 private:
  [[nodiscard]] bool take() const {
    return descriptor_ >= 0 && fallocate(descriptor_, 0, 0, static_cast<off_t>(bytes_)) == 0;
  }

  Path folder_;
  int descriptor_;
  std::uint64_t bytes_;
  bool is_spent_ = false;
};

}  // namespace syrinx
