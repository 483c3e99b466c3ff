// `settings`: every key that a voice takes.
#include "clients/cli/commands.hpp"
#include "server/engine/setting_groups.hpp"

namespace syrinx {
namespace {

struct SettingsOptions {};

/// The table has one row for a numbered series, and none for the right muscle's copy of a key.
bool has_row(std::string_view name) {
  constexpr std::string_view right = "emg_right_";
  if (name.starts_with(right)) {
    const std::string left = fmt::format("emg_left_{}", name.substr(right.size()));
    return std::ranges::count(all_settings(), left, &Setting::name) == 0;
  }
  return !name.starts_with("emg_left_") || name.back() < '1' || name.back() > '9';
}

/// As Markdown tables, which are also those in docs/settings.md.
Report run_settings(const SettingsOptions& /*options*/) {
  Report report{.json = {{"settings", Json::array()}}};
  std::string_view group;
  for (const Setting& setting : all_settings()) {
    if (std::exchange(group, group_of(setting)) != group_of(setting))
      report.line("{}### {}\n\n| key | default | values | meaning |\n| --- | --- | --- | --- |",
                  report.text.empty() ? "" : "\n", group);
    const SettingValue fallback = setting.show({});
    if (has_row(setting.name))
      report.line("| `{}` | {} | {} | {} |", setting.name, to_string(fallback), setting.range(),
                  setting.help);
    report.json["settings"].push_back({{"key", setting.name},
                                       {"group", group},
                                       {"default", json_of(fallback)},
                                       {"values", setting.range()},
                                       {"meaning", setting.help}});
  }
  report.line(
      "\nEach `emg_left_` key has an `emg_right_` twin, for the high source. `emg_right_a0` is {} "
      "by default.",
      VoiceSettings{}.emg_right_a0);
  return report;
}

}  // namespace

void add_settings(Commands& commands) {
  commands.add("settings", "List a voice's settings", run_settings);
}

}  // namespace syrinx
