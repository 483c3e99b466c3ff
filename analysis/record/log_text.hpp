// The lines of one log, whether or not someone has compressed it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "server/disk/disk.hpp"

struct archive;

namespace syrinx {

class LogText {
 public:
  explicit LogText(const Path& path);

  /// Valid until the next call. A last line with no end is still being written, or never was.
  std::optional<std::string_view> next();
  /// Why it could not be read to its end; or empty.
  [[nodiscard]] const std::string& fault() const { return fault_; }

 private:
  void note_fault();

  std::unique_ptr<archive, int (*)(archive*)> file_;
  std::string buffer_, fault_;
  std::size_t read_ = 0;
  bool has_more_ = false;
};

}  // namespace syrinx
