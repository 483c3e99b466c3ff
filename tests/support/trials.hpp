// An experiment from its TOML, run offline, and the log of a record.
#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "server/config/settings_file.hpp"
#include "server/engine/offline_voice.hpp"
#include "tests/support/measure.hpp"
#include "tests/support/process.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test {

/// `text` follows the heading [voice.a.experiment].
inline Config experiment_config(const Folder& folder, const std::string& text) {
  return read_config(folder.write("rig.toml", "[voice.a.experiment]\n" + text));
}

/// With the voices of a configuration, which must outlive the daemon.
inline Simulation configured(const Config& config) {
  Simulation simulation;
  simulation.policy.max_voices = 4;
  for (const auto& [name, own] : config.voices)
    simulation.policy.named[name] = config.settings_of(name);
  simulation.policy.experiments = config.experiments;
  return simulation;
}

/// Notes of 60 ms, each after 40 ms of silence, as `pitch`. A pitch of 0 is a pause of 600 ms.
inline Signal syllables(const std::vector<float>& pitches) {
  Signal song = steady("pitch", {0}, 0);
  for (const float hz : pitches)
    song = hz > 0 ? song + steady("pitch", {0}, 0.04) + steady("pitch", {hz}, 0.06)
                  : song + steady("pitch", {0}, 0.6);
  return song + steady("pitch", {0}, 0.1);
}

/// The lines of this event in all the logs of a record, or every line.
inline std::vector<nlohmann::json> logged(const Path& record, const std::string& event = "") {
  std::vector<nlohmann::json> lines;
  for (int number = 1;; ++number) {
    const Path log = record / fmt::format("log-{:06}.jsonl", number);
    if (!std::filesystem::exists(log)) return lines;
    std::istringstream text(read_text(log));
    for (std::string line; std::getline(text, line);) {
      if (auto json = nlohmann::json::parse(line); event.empty() || json["event"] == event)
        lines.push_back(std::move(json));
    }
  }
}

}  // namespace syrinx::test
