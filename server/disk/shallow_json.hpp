// Parses JSON that may be hostile. Copying or printing a value recurses through its whole depth.
#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>
#include <string_view>

#include "protocol/bad_input.hpp"

namespace syrinx {

inline constexpr int deepest_json = 32;

/// The parser's own callback would tell the depth too, but in a time that grows with the square of
/// an array's length.
inline void check_json_depth(std::string_view text) {
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\\') {
      ++i;
    } else if (text[i] == '"') {
      is_quoted = !is_quoted;
    } else if (!is_quoted && (text[i] == ']' || text[i] == '}')) {
      --depth;
    } else if (!is_quoted && (text[i] == '[' || text[i] == '{') && ++depth > deepest_json) {
      throw BadInput("expected JSON that is nested at most {} deep", deepest_json);
    }
  }
}

/// Throws BadInput if it is nested too deeply, and as the parser does.
template <class Json>
Json parse_shallow(std::string_view text) {
  if (std::ranges::count(text, '[') + std::ranges::count(text, '{') > deepest_json)
    check_json_depth(text);
  return Json::parse(text);
}

}  // namespace syrinx
