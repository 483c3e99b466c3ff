#include "server/inputs/text_lines.hpp"

#include <algorithm>
#include <utility>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr std::size_t longest_held_text = 1U << 20U;

ByteOrderMark mark_of_file(const Path& path) {
  std::string head(4, ' ');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return byte_order_mark(head);
}

}  // namespace

TextLines TextLines::of_file(const Path& path) {
  check_readable(path);
  if (std::filesystem::is_regular_file(path) &&
      std::filesystem::file_size(path) > longest_held_text &&
      mark_of_file(path).encoding == "UTF-8") {  // Any other is converted whole.
    TextLines lines("", path.string());
    lines.text_.reset();
    return lines;
  }
  return {read_text(path), path.string()};
}

TextLines TextLines::again() const {
  TextLines lines("", name_);
  lines.text_ = text_;
  return lines;
}

std::optional<std::string_view> TextLines::next() {
  if (!text_) return next_from_disk();
  if (read_ >= text_->size()) return std::nullopt;
  const std::string_view line =
      std::string_view(*text_).substr(read_, text_->find('\n', read_) - read_);
  read_ += line.size() + 1;
  return line;
}

std::optional<std::string_view> TextLines::next_from_disk() {
  if (!file_.is_open()) {
    file_.open(name_, std::ios::binary);
    file_.ignore(static_cast<std::streamsize>(mark_of_file(name_).size));
  }
  const auto find_end = [this] {
    return static_cast<std::size_t>(
        std::find_if(buffer_.begin() + static_cast<std::ptrdiff_t>(read_), buffer_.end(),
                     [](char c) { return c == '\n' || c == '\r'; }) -
        buffer_.begin());
  };
  std::size_t end = find_end();
  for (; end + 1 >= buffer_.size() && file_.good(); end = find_end()) {
    buffer_.erase(0, std::exchange(read_, 0));
    std::string part(1U << 16U, ' ');
    buffer_.append(part, 0, file_.read(part.data(), std::ssize(part)).gcount());
    if (file_.bad()) throw BadInput("cannot read {}", name_);
    if (buffer_.size() > longest_held_text || buffer_.find('\0') != std::string::npos)
      throw BadInput("{}: expected lines of text, got binary data", name_);
  }
  if (read_ == buffer_.size()) return std::nullopt;
  const std::string_view all = buffer_;
  const std::string_view line = all.substr(read_, end - read_);
  read_ = std::min(end + (all.substr(end, 2) == "\r\n" ? 2 : 1), all.size());
  return line;
}

}  // namespace syrinx
