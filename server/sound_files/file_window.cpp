#include "server/sound_files/file_window.hpp"

#include <algorithm>
#include <cstdio>

namespace syrinx {

FileWindow::FileWindow(const Path& path)
    : file_(path, std::ios::binary),
      file_size_(static_cast<std::int64_t>(std::filesystem::file_size(path))) {}

std::string FileWindow::bytes_at(std::int64_t offset, std::size_t count) {
  std::string bytes(count, '\0');
  file_.clear();
  bytes.resize(file_.seekg(offset).read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

Sndfile FileWindow::open(std::int64_t first, std::int64_t last, SF_INFO& info, std::string head) {
  first_ = first;
  size_ = last - first;
  position_ = 0;
  head_ = std::move(head);
  SF_VIRTUAL_IO calls{
      [](void* self) -> sf_count_t { return static_cast<FileWindow*>(self)->size_; },
      [](sf_count_t offset, int whence, void* self) -> sf_count_t {
        FileWindow& window = *static_cast<FileWindow*>(self);
        offset = std::clamp<sf_count_t>(offset, -window.size_, window.size_ + 1);
        if (whence != SEEK_SET) offset += whence == SEEK_CUR ? window.position_ : window.size_;
        return window.position_ = std::max<sf_count_t>(offset, 0);
      },
      [](void* into, sf_count_t count, void* self) {
        return static_cast<FileWindow*>(self)->read(
            {static_cast<char*>(into), static_cast<std::size_t>(std::max<sf_count_t>(count, 0))});
      },
      nullptr, [](void* self) -> sf_count_t { return static_cast<FileWindow*>(self)->position_; }};
  const std::scoped_lock lock(sndfile_opening);
  Sndfile file(sf_open_virtual(&calls, SFM_READ, &info, this), sf_close);
  refusal_ = file ? "" : sf_strerror(nullptr);
  return file;
}

sf_count_t FileWindow::read(std::span<char> into) {
  file_.clear();
  const sf_count_t wanted = std::clamp<sf_count_t>(size_ - position_, 0, std::ssize(into));
  const sf_count_t count = file_.seekg(position()).read(into.data(), wanted).gcount();
  if (position_ < std::ssize(head_)) head_.copy(into.data(), count, position_);
  position_ += count;
  return count;
}

}  // namespace syrinx
