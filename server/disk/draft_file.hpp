// A file that is being written, and takes another's place when it is whole.
#pragma once

#include "server/disk/disk.hpp"

namespace syrinx {

/// Where the file system allows (O_TMPFILE), the draft has no name, so a program that is killed
/// leaves nothing behind. Elsewhere, as on NFS and exFAT, it is a hidden file beside its target.
class DraftFile {
 public:
  explicit DraftFile(Path target);
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  /// Discards the draft, unless it was committed.
  ~DraftFile();

  /// For this process alone to open.
  [[nodiscard]] const Path& path() const { return path_; }
  /// Replaces the target in one step. Throws BadInput.
  void commit() const;

 private:
  Path target_;
  Path hidden_;
  int nameless_;
  Path path_;
};

}  // namespace syrinx
