// The one exception for data from outside that cannot be used.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace syrinx {

/// Its text is for the user, and says what was expected.
class BadInput : public std::runtime_error {
 public:
  template <class... Args>
  explicit BadInput(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

}  // namespace syrinx
