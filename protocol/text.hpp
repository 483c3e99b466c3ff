// Reading and quoting text that came from outside.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

/// The text as it can safely stand in a log or a reply: shortened, with control characters and
/// broken UTF-8 written as \xNN.
std::string printable(std::string_view text);

/// Whether it is UTF-8 with no control characters.
bool is_plain_text(std::string_view text);

/// Of ASCII letters alone.
std::string lowered(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

/// The number that the whole text spells, whatever the locale. It may be infinite or NaN.
std::optional<double> parse_number(std::string_view text);

/// Empty if the text is a number within the range, and else the complaint.
std::string unless_within(std::string_view text, double least, double most);

/// Whether a slip or two of the keys could make the one of the other.
bool is_near(std::string_view word, std::string_view meant);

/// "did you mean 'x'?" if a candidate is close to the word, and else "expected one of x, y, z".
std::string suggestion(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace syrinx
