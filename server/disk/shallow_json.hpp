// Parses JSON that may be hostile. Copying or printing a value recurses through its whole depth.
#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>
#include <string_view>

#include "protocol/bad_input.hpp"

namespace syrinx {

/// Throws BadInput if it is nested too deeply, and as the parser does.
template <class Json>
Json parse_shallow(std::string_view text) {
  constexpr int deepest = 32;
  if (std::ranges::count(text, '[') + std::ranges::count(text, '{') <= deepest)
    return Json::parse(text);
  return Json::parse(text, [](int depth, auto /*event*/, Json& /*parsed*/) {
    if (depth > deepest) throw BadInput("expected JSON that is nested at most {} deep", +deepest);
    return true;
  });
}

}  // namespace syrinx
