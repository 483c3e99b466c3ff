#include "server/config/settings_file.hpp"

#include <set>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/config/experiment_section.hpp"
#include "server/config/route_section.hpp"
#include "server/config/song_file.hpp"
#include "server/engine/path_rules.hpp"

namespace syrinx {
namespace {

SettingList settings_in(const toml::table& table,
                        std::initializer_list<std::string_view> others = {}) {
  SettingList settings;
  for (const auto& entry : table) {
    if (std::ranges::count(others, entry.first.str()) > 0) continue;
    check_table_place(entry.first, entry.second);
    at(entry.second, [&] {
      settings.push_back({std::string(entry.first.str()), value_of(entry.first, entry.second)});
      check_setting(settings.back().key, settings.back().value);
    });
  }
  return settings;
}

/// Its `voice_file`, if it names one, is found from the configuration's folder and comes first.
SettingList voice_in(const toml::table& table, const Path& config, bool named) {
  SettingList settings;
  if (const toml::node* file = table.get("voice_file")) {
    at(*file, [&] {
      if (!file->is_string()) throw BadInput("expected a file's name for 'voice_file'");
      settings = read_voice_file(named_in(config.parent_path(), file->value_or(std::string())));
    });
  }
  std::ranges::move(named ? settings_in(table, {"voice_file", "experiment", "prosthesis", "map"})
                          : settings_in(table, {"voice_file"}),
                    std::back_inserter(settings));
  return settings;
}

Config::Flag flag_in(std::string_view key, const toml::node& node) {
  check_table_place(key, node);
  if (node.is_table()) {
    throw BadInput("{}: expected [defaults], [songs] or [voice.NAME], got [{}]",
                   where(node.source()), printable(key));
  }
  Config::Flag flag{std::string(key), {}, where(node.source())};
  std::ranges::replace(flag.name, '-', '_');
  at(node, [&] {
    for (const toml::node* item : items_of(node))
      flag.values.push_back(to_string(value_of(key, *item)));
  });
  return flag;
}

void add_songs(const std::string& name, const toml::node& node, const Path& path, Config& config) {
  std::vector<Path> files;
  const std::vector<const toml::node*> items = items_of(node);
  for (const toml::node* item : items) {
    if (item->is_string())
      files.push_back(named_in(path.parent_path(), item->value_or(std::string())));
  }
  if (files.size() != items.size() || files.empty() || files.size() > 2)
    throw BadInput("expected the name of a song's file, or of a folder, or a list of two files");
  if (files.size() == 2) {
    config.songs[name] = pair_of(read_song(files[0]), read_song(files[1]));
    return;
  }
  for (auto& song : read_songs(name, files[0])) config.songs[song.first] = std::move(song.second);
}

void override_in(toml::table& config, const std::string& voice, const request::Set& set) {
  std::vector<std::string_view> keys{"voice", voice};
  const bool is_setting = std::ranges::count(all_settings(), set.key, &Setting::name) > 0;
  if (!is_setting && !set.key.starts_with("experiment.")) keys.emplace_back("experiment");
  std::ranges::copy(split(set.key, '.'), std::back_inserter(keys));
  toml::table* table = &config;
  for (const std::string_view key : std::span(keys).first(keys.size() - 1)) {
    table = table->emplace<toml::table>(key).first->second.as_table();
    if (table == nullptr)
      throw BadUsage("--set {}: expected '{}' to be one table", printable(set.key), printable(key));
  }
  const std::string text = to_string(set.value);
  const std::optional<double> number = parse_number(text);
  if (keys.back() == "detector" || keys.back() == "stimulus")
    table->insert_or_assign(keys.back(), named_in(std::filesystem::current_path(), text).string());
  else if (number && keys.back() != "label" && keys.back() != "after" &&
           keys.back() != "after_pattern" && keys.back() != "interval_from")
    table->insert_or_assign(keys.back(), *number);
  else
    table->insert_or_assign(keys.back(), text);
}

void add_voice(const std::string& name, const toml::node& node, const Path& path, Config& config) {
  const toml::table& own = table_in(node, "[voice.NAME]");
  config.voices[name] = voice_in(own, path, true);
  const VoiceSettings voice = config.settings_of(name);
  if (const toml::node* experiment = own.get("experiment"))
    config.experiments[name] =
        std::make_shared<ExperimentConfig>(experiment_in(*experiment, name, voice, path));
  const bool switches_path =
      config.experiments.contains(name) && config.experiments[name]->switches_path();
  at(node, [&] { check_path(voice, switches_path); });
  if (const toml::node* prosthesis = own.get("prosthesis"))
    config.motifs[name] = std::make_shared<Motif>(motif_in(*prosthesis, voice, path));
  if (const toml::node* map = own.get("map"))
    std::ranges::move(routes_in(*map, name), std::back_inserter(config.routes));
}

/// A slip in one heading would leave a bird without its mute or its ceiling.
void refuse_split_voices(const Config& config, const Path& path) {
  const auto without_digits = [](std::string name) {
    std::erase_if(name, [](char c) { return c >= '0' && c <= '9'; });
    return name;
  };
  for (const auto& [name, experiment] : config.experiments) {
    for (const auto& [other, settings] : config.voices) {
      if (config.experiments.contains(other) || other == experiment->start_voice) continue;
      const bool is_misspelt = config.voices.at(name).empty() && name.size() > 3 &&
                               is_near(lowered(other), lowered(name)) &&
                               without_digits(other) != without_digits(name);
      if (is_misspelt || lowered(other) == lowered(name))
        throw BadInput(
            "{0}: the settings of [voice.{1}] would not reach [voice.{2}.experiment]: expected one "
            "name for both, or less alike ones",
            path.string(), other, name);
    }
  }
}

}  // namespace

SettingList read_voice_file(const Path& path) { return settings_in(read_toml(path)); }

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

Config read_config(const Path& path, const std::string& voice, const SettingList& overrides) {
  Config config;
  toml::table table = read_toml(path);
  for (const request::Set& set : overrides) override_in(table, voice, set);
  if (const toml::node* defaults = table.get("defaults"))
    config.defaults = voice_in(table_in(*defaults, "[defaults]"), path, false);
  for (const auto& [key, node] : table) {
    if (key == "defaults" || key == "voice" || key == "songs") continue;
    Config::Flag flag = flag_in(key, node);
    if (const Config::Flag* same = config.flag(flag.name))
      throw BadInput("{}: expected '{}' once, but it is also at {}", flag.where,
                     printable(flag.name), same->where);
    config.flags.push_back(std::move(flag));
  }
  if (const toml::node* songs = table.get("songs")) {
    for (const auto& entry : table_in(*songs, "[songs]")) {
      at(entry.second,
         [&] { add_songs(std::string(entry.first.str()), entry.second, path, config); });
    }
  }
  if (!table.contains("voice")) return config;
  for (const auto& entry : table_in(*table.get("voice"), "[voice.NAME]")) {
    at(entry.second, [&] { check_voice_name(entry.first); });
    add_voice(std::string(entry.first.str()), entry.second, path, config);
  }
  refuse_split_voices(config, path);
  std::set<Path> states;
  for (const auto& [name, experiment] : config.experiments) {
    if (!states.insert(std::filesystem::weakly_canonical(experiment->state_file)).second)
      throw BadInput("{}: expected each experiment to have a state_file of its own; {} has two",
                     path.string(), experiment->state_file);
  }
  return config;
}

void add_birds(const Path& folder, Config& config) {
  std::error_code missing;
  for (const Path& path : std::filesystem::directory_iterator(folder, missing)) {
    if (path.extension() != ".toml" || path.filename().string().starts_with('.')) continue;
    Config bird = read_config(path);
    const std::string name = path.stem();
    if (!bird.flags.empty() || !bird.defaults.empty() || !bird.songs.empty() ||
        !bird.voices.contains(name))
      throw BadInput(
          "{}: expected [voice.{}] and its tables; the daemon's own keys belong in its --config",
          path.string(), name);
    for (auto& [voice, settings] : bird.voices) {
      if (!config.voices.emplace(voice, std::move(settings)).second)
        throw BadInput("{}: another configuration has voice {} too", path.string(), voice);
      config.without_defaults.insert(voice);
    }
    config.experiments.merge(bird.experiments);
    config.motifs.merge(bird.motifs);
    std::ranges::move(bird.routes, std::back_inserter(config.routes));
  }
}

const Config::Flag* Config::flag(std::string_view name) const {
  const auto found = std::ranges::find(flags, name, &Flag::name);
  return found != flags.end() ? &*found : nullptr;
}

VoiceSettings Config::settings_of(const std::string& voice) const {
  SettingList all = without_defaults.contains(voice) ? SettingList() : defaults;
  if (const auto own = voices.find(voice); own != voices.end())
    std::ranges::copy(own->second, std::back_inserter(all));
  VoiceSettings settings(all);
  if (const auto motif = motifs.find(voice); motif != motifs.end())
    settings.motif = motif->second.get();
  return settings;
}

}  // namespace syrinx
