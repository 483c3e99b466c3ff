// The one exception for data from outside that cannot be used.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string_view>
#include <utility>

namespace syrinx {

/// Its text is for the user, and says what was expected.
class BadInput : public std::runtime_error {
 public:
  template <class... Args>
  explicit BadInput(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// The fault is in the command line, and in no file or device.
class BadUsage : public BadInput {
 public:
  using BadInput::BadInput;
};

/// Puts a name, such as a file's, ahead of any complaint of the step.
template <class Step>
auto about(std::string_view name, Step step) {
  try {
    return step();
  } catch (const BadUsage& error) {
    throw BadUsage("{}: {}", name, error.what());
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", name, error.what());
  }
}

}  // namespace syrinx
