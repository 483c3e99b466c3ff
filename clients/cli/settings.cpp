// `settings`: every key that a voice takes.
#include "clients/cli/commands.hpp"

namespace syrinx {
namespace {

struct SettingsOptions {};

/// As a Markdown table, which is also the one in docs/settings.md.
Report run_settings(const SettingsOptions& /*options*/) {
  Report report{.json = {{"settings", Json::array()}}};
  report.line("| key | default | values | meaning |\n| --- | --- | --- | --- |");
  for (const Setting& setting : all_settings()) {
    const SettingValue fallback = setting.show({});
    report.line("| `{}` | {} | {} | {} |", setting.name, to_string(fallback), setting.range(),
                setting.help);
    report.json["settings"].push_back({{"key", setting.name},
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
