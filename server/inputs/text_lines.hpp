// A text, a line at a time, so that one of any length can be read.
#pragma once

#include <fstream>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "server/disk/disk.hpp"

namespace syrinx {

class TextLines {
 public:
  /// It takes what read_text does, and throws as that does.
  static TextLines of_file(const Path& path);
  TextLines(std::string text, std::string name)
      : name_(std::move(name)), text_(std::make_shared<const std::string>(std::move(text))) {}

  /// The same text, from its start.
  [[nodiscard]] TextLines again() const;
  /// Valid until the next call.
  std::optional<std::string_view> next();
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::optional<std::string_view> next_from_disk();

  std::string name_;
  std::shared_ptr<const std::string> text_;  ///< Null if it is read from the disk.
  std::size_t read_ = 0;
  std::ifstream file_;
  std::string buffer_;
};

}  // namespace syrinx
