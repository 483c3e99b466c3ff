// A voice's settings as JSON, for the status and for reports.
#pragma once

#include <nlohmann/json.hpp>

#include "server/engine/settings.hpp"

namespace syrinx {

inline nlohmann::ordered_json settings_json(const VoiceSettings& settings) {
  nlohmann::ordered_json json;
  for (const Setting& setting : all_settings())
    std::visit([&](const auto& value) { json[std::string(setting.name)] = value; },
               setting.show(settings));
  return json;
}

/// Keys that this version does not know are passed over. Throws BadInput for a value out of range.
inline VoiceSettings settings_from(const nlohmann::ordered_json& json) {
  SettingList known;
  for (const Setting& setting : all_settings()) {
    const std::string key(setting.name);
    const auto value = json.find(key);
    if (value == json.end()) continue;
    known.push_back(
        {key, value->is_string() ? SettingValue(value->get<std::string>()) : value->get<double>()});
  }
  return VoiceSettings(known);
}

}  // namespace syrinx
