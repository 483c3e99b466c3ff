#include "server/files/settings_file.hpp"

#include <toml++/toml.h>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

std::string where(const toml::source_region& region) {
  return fmt::format("{}:{}", region.path ? *region.path : "", region.begin.line);
}

toml::table parse(const Path& path) {
  const std::string text = read_text(path);
  if (text.empty()) throw BadInput("{}: expected settings, but the file is empty", path.string());
  toml::table table;
  try {
    table = toml::parse(text, path.string());
  } catch (const toml::parse_error& error) {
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

/// Puts the node's file and line ahead of any complaint.
template <class Step>
void at(const toml::node& node, Step step) {
  try {
    step();
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", where(node.source()), error.what());
  }
}

toml::table& table_in(toml::node& node, std::string_view heading) {
  if (!node.is_table())
    throw BadInput("{}: expected a table headed {}", where(node.source()), heading);
  return *node.as_table();
}

SettingList settings_in(const toml::table& table) {
  SettingList settings;
  for (const auto& entry : table) {
    at(entry.second, [&] {
      settings.push_back({std::string(entry.first.str()), value_of(entry.first, entry.second)});
      check_setting(settings.back().key, settings.back().value);
    });
  }
  return settings;
}

/// Its `voice_file`, if it names one, is found from the configuration's folder and comes first.
SettingList voice_in(toml::table& table, const Path& config) {
  SettingList settings;
  if (const toml::node* file = table.get("voice_file")) {
    at(*file, [&] {
      if (!file->is_string()) throw BadInput("expected a file's name for 'voice_file'");
      settings = read_voice_file(config.parent_path() / file->value_or(std::string()));
    });
    table.erase("voice_file");
  }
  std::ranges::move(settings_in(table), std::back_inserter(settings));
  return settings;
}

Config::Flag flag_in(std::string_view key, const toml::node& node) {
  if (node.is_table()) {
    throw BadInput("{}: expected [defaults] or [voice.NAME], got [{}]", where(node.source()),
                   printable(key));
  }
  Config::Flag flag{std::string(key), {}, where(node.source())};
  at(node, [&] {
    if (!node.is_array()) {
      flag.values.push_back(to_string(value_of(key, node)));
      return;
    }
    for (const toml::node& item : *node.as_array())
      flag.values.push_back(to_string(value_of(key, item)));
  });
  return flag;
}

}  // namespace

SettingList read_voice_file(const Path& path) { return settings_in(parse(path)); }

void write_voice_file(const Path& path, const SettingList& settings, std::string_view comment) {
  write_text(path, [&](std::ostream& file) {
    if (!comment.empty()) file << "# " << comment << '\n';
    file << "format = " << settings_format << '\n';
    for (const auto& [key, value] : settings) {
      const char* quote = std::holds_alternative<std::string>(value) ? "\"" : "";
      file << key << " = " << quote << to_string(value) << quote << '\n';
    }
  });
}

Config read_config(const Path& path) {
  Config config;
  toml::table table = parse(path);
  for (auto&& [key, node] : table) {
    if (key == "defaults") {
      config.defaults = voice_in(table_in(node, "[defaults]"), path);
    } else if (key == "voice") {
      for (auto&& entry : table_in(node, "[voice.NAME]")) {
        at(entry.second, [&] { check_voice_name(entry.first); });
        config.voices[std::string(entry.first.str())] =
            voice_in(table_in(entry.second, "[voice.NAME]"), path);
      }
    } else {
      config.flags.push_back(flag_in(key, node));
    }
  }
  return config;
}

}  // namespace syrinx
