// Keeps other processes from a file, until this one lets go or ends.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "protocol/bad_input.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {

/// The file itself is replaced at each save, so the lock is on an empty one beside it.
class FileLock {
 public:
  /// Throws BadInput if it is taken.
  explicit FileLock(const Path& path)
      : descriptor_(open((std::filesystem::weakly_canonical(path).string() + ".lock").c_str(),
                         O_RDONLY | O_CREAT | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0)
      throw BadInput("cannot lock {}: {}", path.string(), std::generic_category().message(errno));
    if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
    close(descriptor_);
    throw BadInput("{} is in use by another daemon", path.string());
  }
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock() { close(descriptor_); }

 private:
  int descriptor_;
};

}  // namespace syrinx
