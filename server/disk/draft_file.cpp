#include "server/disk/draft_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

Path hidden_name_beside(Path target) {
  thread_local unsigned drafts = 0;  // One file may be written while another is.
  return target.replace_filename(fmt::format(".syrinx-{}-{}.part", gettid(), ++drafts));
}

/// Returns −1 if there can be none. A path to such a file leads through /proc.
int open_nameless_beside(const Path& target) {
  if (access("/proc/self/fd", X_OK) != 0) return -1;
  return open(std::filesystem::absolute(target).parent_path().c_str(),
              O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
}

}  // namespace

DraftFile::DraftFile(Path target)
    : target_(std::move(target)),
      hidden_(hidden_name_beside(target_)),
      nameless_(open_nameless_beside(target_)),
      path_(nameless_ < 0 ? hidden_ : Path(fmt::format("/proc/self/fd/{}", nameless_))) {
  unlink(hidden_.c_str());  // A killed program may have had this thread's number.
}

DraftFile::~DraftFile() {
  if (nameless_ >= 0) close(nameless_);
  unlink(hidden_.c_str());
}

/// A link cannot replace a file, so a nameless draft takes the hidden name on the way.
void DraftFile::commit() const {
  const bool is_named = nameless_ < 0 || linkat(AT_FDCWD, path_.c_str(), AT_FDCWD, hidden_.c_str(),
                                                AT_SYMLINK_FOLLOW) == 0;
  if (!is_named || std::rename(hidden_.c_str(), target_.c_str()) != 0)
    throw BadInput("cannot write {}: {}", target_.string(), std::generic_category().message(errno));
}

}  // namespace syrinx
