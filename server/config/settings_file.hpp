// Voice files and the daemon's configuration, both TOML.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include <set>
#include "protocol/address_map.hpp"
#include "server/disk/disk.hpp"
#include "server/engine/settings.hpp"
#include "server/experiment/experiment_config.hpp"
#include "server/gesture/song.hpp"

namespace syrinx {

struct Config {
  /// A top-level key, which stands for the daemon's flag of that name.
  struct Flag {
    std::string name;  ///< With underscores, however it was written.
    std::vector<std::string> values;
    std::string where;
  };

  /// Null if it is not given.
  [[nodiscard]] const Flag* flag(std::string_view name) const;
  /// The defaults, if it is none of the `voices`. They point into `motifs`.
  [[nodiscard]] VoiceSettings settings_of(const std::string& voice) const;

  std::vector<Flag> flags;
  SettingList defaults;                       ///< From [defaults].
  std::map<std::string, SettingList> voices;  ///< From each [voice.NAME].
  std::set<std::string> without_defaults;
  std::map<std::string, std::shared_ptr<const ExperimentConfig>> experiments;
  std::map<std::string, std::shared_ptr<const Motif>> motifs;
  std::vector<Route> routes;
  std::map<std::string, Song> songs;
};

/// These check every voice setting, and throw BadInput with the file and line.
SettingList read_voice_file(const Path& path);
/// `overrides` are for that voice. A key that is no setting is the experiment's, as trigger.label
/// is.
Config read_config(const Path& path, const std::string& voice = {},
                   const SettingList& overrides = {});
/// Adds the voices of each configuration in the folder, which can have nothing else. They do not
/// get the [defaults], so that each file is rehearsed as it runs.
void add_birds(const Path& folder, Config& config);

/// Throws BadInput.
void write_voice_file(const Path& path, const SettingList& settings, std::string_view comment = {});

}  // namespace syrinx
