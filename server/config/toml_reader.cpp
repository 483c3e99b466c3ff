#include "server/config/toml_reader.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol/text.hpp"

namespace syrinx {

namespace {

/// toml++ bounds the nesting of values, but recurses through a dotted key of any length.
void refuse_long_keys(std::string_view text, const Path& path) {
  constexpr int most_parts = 32;
  int parts = 1;
  std::string_view closing;  // Of the string or the comment that it is in.
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = text.substr(i);
    if (closing.empty()) {
      if (rest[0] == '#') closing = "\n";
      if (rest[0] == '"' || rest[0] == '\'')
        closing = rest.substr(0, rest.starts_with(std::string(3, rest[0])) ? 3 : 1);
      if (rest.substr(0, 1).find_first_of("#,=\n") == 0) parts = 1;
      if (rest[0] == '.' && ++parts > most_parts)
        throw BadInput("{}:{}: expected a key of at most {} parts", path.string(),
                       std::ranges::count(text.substr(0, i), '\n') + 1, most_parts);
      i += closing.size() / 3 * 2;
    } else if (rest.starts_with(closing)) {
      i += std::exchange(closing, {}).size() - 1;
    } else if (rest[0] == '\\' && closing[0] == '"') {
      ++i;
    }
  }
}

/// For the two slips that newcomers make; or empty.
std::string advice_for(std::string_view line) {
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) return "";
  const std::string_view value = trimmed(line.substr(equals + 1));
  if (value.find('\\') != std::string_view::npos)
    return "expected a path on this computer, with / between its folders, and not a Windows path";
  const std::string_view word = trimmed(value.substr(0, value.find('#')));
  if (word.empty() || word.find_first_of("\"'[{") != std::string_view::npos || word == "true" ||
      word == "false")
    return "";
  const std::optional<double> number = parse_number(word);
  if (number && (!word.starts_with('0') || word.size() <= 1 || word[1] == '.')) return "";
  return fmt::format(R"(expected a plain number, or text in quotes: {} = "{}")",
                     printable(trimmed(line.substr(0, equals))), printable(word));
}

}  // namespace

std::string where(const toml::source_region& region) {
  return region.path ? fmt::format("{}:{}", *region.path, region.begin.line) : "--set";
}

toml::table parse_toml(std::string_view text, const Path& path) {
  if (text.empty()) throw BadInput("{}: expected settings, but the file is empty", path.string());
  refuse_long_keys(text, path);
  toml::table table;
  try {
    table = toml::parse(text, path.string());
  } catch (const toml::parse_error& error) {
    const std::vector<std::string_view> lines = split(text, '\n');
    const std::size_t line = error.source().begin.line;
    if (const std::string advice = line - 1 < lines.size() ? advice_for(lines[line - 1]) : "";
        !advice.empty())
      throw BadInput("{}: {}", where(error.source()), advice);
    throw BadInput("{}: expected TOML: {}", where(error.source()), printable(error.description()));
  }
  const toml::node* format = table.get("format");
  if (format != nullptr && format->value<int>() != settings_format) {
    throw BadInput("{}: expected format = {}; a file of a later format needs a later Syrinx",
                   where(format->source()), settings_format);
  }
  table.erase("format");
  return table;
}

SettingValue value_of(std::string_view key, const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return static_cast<double>(whole->get());
  if (const auto* number = node.as_floating_point()) return number->get();
  throw BadInput("expected a number or a string for '{}'{}", printable(key),
                 node.is_table() ? ", got a table" : "");
}

const toml::table& table_in(const toml::node& node, std::string_view heading) {
  if (!node.is_table())
    throw BadInput("{}: expected a table headed {}", where(node.source()), heading);
  return *node.as_table();
}

void check_table_place(std::string_view key, const toml::node& node) {
  if (!node.is_table() && !node.is_array_of_tables()) return;
  for (const std::string_view place :
       {"voice.NAME.experiment", "voice.NAME.prosthesis", "voice.NAME.map",
        "voice.NAME.experiment.trigger", "voice.NAME.experiment.alteration",
        "voice.NAME.experiment.phase", "voice.NAME.experiment.context"}) {
    if (is_near(key, place.substr(place.rfind('.') + 1)))
      throw BadInput("{}: no table '{}' belongs here; did you mean [{}]?", where(node.source()),
                     printable(key), place);
  }
}

std::vector<const toml::node*> items_of(const toml::node& node) {
  if (!node.is_array()) return {&node};
  std::vector<const toml::node*> all;
  for (const toml::node& each : *node.as_array()) all.push_back(&each);
  return all;
}

const toml::node* Keys::node(std::string_view key) {
  known_.push_back(key);
  return table_.get(key);
}

std::optional<double> Keys::number(std::string_view key, double least, double most) {
  const toml::node* found = node(key);
  if (found == nullptr) return std::nullopt;
  const double value = found->is_number() ? std::get<double>(value_of(key, *found)) : NAN;
  if (value >= least && value <= most) return value;
  throw BadInput("{}: {}: expected a number from {} to {}", where(found->source()), key, least,
                 most);
}

std::optional<std::int64_t> Keys::whole(std::string_view key, double least, double most) {
  const std::optional<double> value = number(key, least, most);
  if (!value) return std::nullopt;
  if (*value == std::floor(*value)) return static_cast<std::int64_t>(*value);
  throw BadInput("{}: {}: expected a whole number, got {}", where(table_.get(key)->source()), key,
                 *value);
}

std::optional<std::string> Keys::text(std::string_view key,
                                      std::initializer_list<std::string_view> choices) {
  const toml::node* found = node(key);
  if (found == nullptr) return std::nullopt;
  std::optional<std::string> value = found->value_exact<std::string>();
  if (value && (choices.size() == 0 || std::ranges::count(choices, *value) > 0)) return value;
  throw BadInput(
      "{}: {}: expected {}", where(found->source()), key,
      choices.size() == 0 ? "a string" : fmt::format("\"{}\"", fmt::join(choices, "\" or \"")));
}

std::vector<const toml::node*> Keys::tables(std::string_view key) {
  const toml::node* found = node(key);
  return found == nullptr ? std::vector<const toml::node*>() : items_of(*found);
}

void Keys::finish() const {
  for (const auto& [key, value] : table_) {
    if (std::ranges::count(known_, key.str()) > 0) continue;
    check_table_place(key, value);
    throw BadInput("{}: unknown key '{}'; {}", where(value.source()), printable(key),
                   suggestion(key, known_));
  }
}

void Keys::refuse(std::string_view reason) const {
  throw BadInput("{}: {}", where(table_.source()), reason);
}

}  // namespace syrinx
