#include "analysis/record/log_text.hpp"

#include <archive.h>

#include <algorithm>
#include <utility>

namespace syrinx {
namespace {

constexpr std::size_t part_bytes = 1U << 16U;
constexpr std::size_t longest_line_bytes = 1U << 24U;

}  // namespace

LogText::LogText(const Path& path) : file_(archive_read_new(), archive_read_free) {
  archive* file = file_.get();
  // Each of these is linked in, so that no other program is ever run.
  for (const auto support : {archive_read_support_filter_gzip, archive_read_support_filter_bzip2,
                             archive_read_support_filter_xz, archive_read_support_filter_zstd,
                             archive_read_support_format_zip, archive_read_support_format_raw,
                             archive_read_support_format_empty})
    support(file);
  archive_entry* entry = nullptr;
  int result = archive_read_open_filename(file, path.c_str(), part_bytes);
  if (result == ARCHIVE_OK) result = archive_read_next_header(file, &entry);
  has_more_ = result == ARCHIVE_OK;
  if (result < ARCHIVE_OK) note_fault();
}

std::optional<std::string_view> LogText::next() {
  std::size_t end = buffer_.find('\n', read_);
  while (end == std::string::npos && has_more_) {
    buffer_.erase(0, std::exchange(read_, 0));
    const std::size_t had = buffer_.size();
    buffer_.resize(had + part_bytes);
    const la_ssize_t count = archive_read_data(file_.get(), &buffer_[had], part_bytes);
    buffer_.resize(had + std::max<la_ssize_t>(count, 0));
    if (count < 0) note_fault();
    if (had > longest_line_bytes) fault_ = "it has a line of over 16 MiB";
    has_more_ = count > 0 && fault_.empty();
    end = buffer_.find('\n', had);
  }
  if (end == std::string::npos) return std::nullopt;
  const std::size_t first = std::exchange(read_, end + 1);
  return std::string_view(buffer_).substr(first, end - first);
}

void LogText::note_fault() {
  const char* reason = archive_error_string(file_.get());
  fault_ = reason != nullptr ? reason : "it is damaged";
}

}  // namespace syrinx
