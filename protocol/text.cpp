#include "protocol/text.hpp"

#include <fmt/ranges.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace syrinx {
namespace {

constexpr std::size_t longest_quote = 120;

/// The length of the printable UTF-8 character that starts the text, or 0.
std::size_t character_length(std::string_view text) {
  const std::string_view head = text.substr(0, U8_MAX_LENGTH);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(head.data());
  std::size_t length = 0;
  UChar32 code = 0;
  // NOLINTNEXTLINE(bugprone-inc-dec-in-conditions): within ICU's macro
  U8_NEXT(bytes, length, head.size(), code);  // Negative if it is malformed.
  return code < 0x20 || (code >= 0x7F && code < 0xA0) ? 0 : length;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty() && result.size() < longest_quote) {
    const std::size_t length = character_length(text);
    if (length > 0) {
      result += text.substr(0, length);
    } else {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text.empty() ? result : result + "...";
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(space), text.size()));
  return text.substr(0, text.find_last_not_of(space) + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos;
       end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc{} || end != text.end()) return std::nullopt;
  return value;
}

std::string unless_within(std::string_view text, double least, double most) {
  const std::optional<double> value = parse_number(text);
  if (value && *value >= least && *value <= most) return "";
  return fmt::format("expected {} to {}, got '{}'", least, most, printable(text));
}

bool is_plain_text(std::string_view text) {
  while (!text.empty() && character_length(text) > 0) text.remove_prefix(character_length(text));
  return text.empty();
}

std::string lowered(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

bool is_near(std::string_view word, std::string_view meant) {
  return edit_distance(word.substr(0, longest_quote), meant) <=
         std::min<std::size_t>(2, meant.size() / 3);
}

std::string suggestion(std::string_view word, std::span<const std::string_view> candidates) {
  word = word.substr(0, longest_quote);
  const auto distance = [&](std::string_view candidate) {
    // To leave out a unit, as in "gain" for "gain_db", is as good as a slip of one key.
    const std::size_t without_unit = edit_distance(word, candidate.substr(0, candidate.rfind('_')));
    return std::min(edit_distance(word, candidate), std::max<std::size_t>(without_unit, 1));
  };
  const auto nearest = std::ranges::min_element(candidates, {}, distance);
  if (nearest != candidates.end() &&
      distance(*nearest) <= std::min<std::size_t>(2, word.size() / 2)) {
    return fmt::format("did you mean '{}'?", *nearest);
  }
  return fmt::format("expected one of {}", fmt::join(candidates, ", "));
}

}  // namespace syrinx
