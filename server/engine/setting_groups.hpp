// The headings under which the manual and the page list the settings.
#pragma once

#include <map>

#include "server/engine/settings.hpp"

namespace syrinx {

inline std::string_view group_of(const Setting& setting) {
  static const std::map<std::string_view, std::string_view> by_first_setting{
      {"preset", "Organ"},
      {"gain_db", "Level and timing"},
      {"emg_input", "EMG"},
      {"emg_left_peak", "What `calibrate` learns of a muscle"},
      {"pressure_polarity", "Air-sac pressure"},
      {"sound_gate_db", "Microphone"},
      {"input_pressure", "The sound card's inputs"},
      {"shift_cents", "Alterations"},
      {"song_tempo", "Playing a song"},
      {"generator", "Generator"}};
  std::string_view group;
  for (const Setting& each : all_settings()) {
    if (by_first_setting.contains(each.name)) group = by_first_setting.at(each.name);
    if (each.name == setting.name) break;
  }
  return group;
}

}  // namespace syrinx
