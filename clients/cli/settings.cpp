// `settings`: every key that a voice takes.
#include "clients/cli/commands.hpp"
#include "server/engine/setting_groups.hpp"

namespace syrinx {
namespace {

struct SettingsOptions {};

/// As Markdown tables, which are also those in docs/settings.md.
Report run_settings(const SettingsOptions& /*options*/) {
  Report report{.json = {{"settings", Json::array()}}};
  std::string_view group;
  for (const Setting& setting : all_settings()) {
    if (std::exchange(group, group_of(setting)) != group_of(setting))
      report.line("{}### {}\n\n| key | default | values | meaning |\n| --- | --- | --- | --- |",
                  report.text.empty() ? "" : "\n", group);
    const SettingValue fallback = setting.show({});
    report.line("| `{}` | {} | {} | {} |", setting.name, to_string(fallback), setting.range(),
                setting.help);
    report.json["settings"].push_back({{"key", setting.name},
                                       {"group", group},
                                       {"default", json_of(fallback)},
                                       {"values", setting.range()},
                                       {"meaning", setting.help}});
  }
  return report;
}

}  // namespace

void add_settings(Commands& commands) {
  commands.add("settings", "List a voice's settings", run_settings);
}

}  // namespace syrinx
