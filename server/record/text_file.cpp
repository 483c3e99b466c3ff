#include "server/record/text_file.hpp"

#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <tuple>
#include <utility>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_waiting_bytes = std::size_t{32} << 20U;

}  // namespace

TextFile::~TextFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool TextFile::add(std::string_view line) {
  if (waiting_.size() > most_waiting_bytes) return false;
  waiting_ += line;
  waiting_ += '\n';
  return true;
}

void TextFile::sync() {
  if (synced_ == written_) return;
  sync_to_disk(path_);
  if (std::exchange(synced_, written_) > 0) return;
  sync_to_disk(path_.parent_path());
  sync_to_disk(path_.parent_path().parent_path());
}

bool TextFile::is_removed() const {
  return descriptor_ >= 0 && access(path_.c_str(), F_OK) != 0 && errno == ENOENT;
}

void TextFile::flush() {
  if (waiting_.empty()) return;
  if (descriptor_ < 0) descriptor_ = create_new(path_);
  for (std::size_t done = 0; done < waiting_.size();) {
    const ssize_t count = pwrite(descriptor_, &waiting_[done], waiting_.size() - done,
                                 static_cast<off_t>(written_ + done));
    if (count < 0) {
      const std::string reason = std::generic_category().message(errno);
      std::ignore = ftruncate(descriptor_, static_cast<off_t>(written_));
      throw BadInput("cannot write {}: {}", path_.string(), reason);
    }
    done += count;
  }
  written_ += waiting_.size();
  waiting_.clear();
}

}  // namespace syrinx
