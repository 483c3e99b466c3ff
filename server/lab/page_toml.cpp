#include "server/lab/page_toml.hpp"

#include <sstream>

#include "protocol/text.hpp"
#include "server/config/toml_reader.hpp"
#include "server/disk/shallow_json.hpp"

namespace syrinx {
namespace {

/// Those whose text is neither a file nor a host.
constexpr std::array<std::string_view, 14> keys_of_words{
    "after", "after_pattern", "context", "during_song", "hours",  "interval_from",   "kind",
    "label", "mute",          "name",    "on",          "output", "threshold_moves", "until"};

bool is_file_in(std::string_view path, std::string_view start, std::string_view ending) {
  return path.starts_with(start) && path.ends_with(ending) &&
         path.find('/', start.size()) == std::string_view::npos && is_plain_text(path);
}

bool is_harmless(std::string_view key, std::string_view text, const std::string& bird) {
  if (key == "detector") return is_file_in(text, "../detectors/" + bird + "/", ".detector");
  if (key == "stimulus") return is_file_in(text, "../sounds/", "");
  if (key == "state_file") return is_file_in(text, bird + ".", ".state.json");
  return std::ranges::count(keys_of_words, key) > 0;
}

}  // namespace

nlohmann::json toml_as_json(const std::string& text, const std::string& name) {
  std::ostringstream json;
  json << toml::json_formatter(parse_toml(text, name));
  try {
    return parse_shallow<nlohmann::json>(json.str());
  } catch (const std::exception&) {
    throw BadInput("{}: expected settings, in tables that are not so deep", name);
  }
}

void check_bird_toml(const std::string& text, const std::string& name, const std::string& bird) {
  const nlohmann::json values = toml_as_json(text, name).flatten();
  for (const auto& [place, value] : values.items()) {
    std::vector<std::string_view> keys = split(place, '/');
    while (parse_number(keys.back()) && keys.size() > 1) keys.pop_back();
    if (!place.starts_with("/voice/" + bird + "/") ||
        (value.is_string() && !is_harmless(keys.back(), value.get<std::string>(), bird)))
      throw BadInput("{}: the page may not give {}; write that into the file itself", name,
                     printable(place));
  }
}

}  // namespace syrinx
