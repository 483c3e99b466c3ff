#include "clients/cli/commands.hpp"
#include "clients/cli/report.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/files/settings_file.hpp"

namespace syrinx {

request::Set parse_pair(const std::string& pair) {
  const std::size_t equals = pair.find('=');
  if (equals == std::string::npos) throw BadInput("expected KEY=VALUE, got '{}'", printable(pair));
  request::Set set{std::string(trimmed(pair.substr(0, equals))),
                   std::string(trimmed(pair.substr(equals + 1)))};
  check_setting(set.key, set.value);
  return set;
}

SettingList VoiceOptions::settings() const {
  SettingList all = file.empty() ? SettingList{} : read_voice_file(file);
  for (const std::string& pair : pairs) all.push_back(parse_pair(pair));
  return presets_first(all);
}

void check_for_forgotten_voice(const Options& options, Report& report) {
  const Path beside = Path(options.input).replace_extension(".toml");
  if (std::error_code missing;
      options.voice.file.empty() && std::filesystem::exists(beside, missing))
    report.warnings.push_back(
        fmt::format("{0} was not used; a fitted table has the right pitch only with --voice {0}",
                    beside.string()));
}

/// As a Markdown table, which is also the one in docs/settings.md.
Report settings(const Options& /*options*/) {
  Report report{.json = {{"settings", Json::array()}}};
  report.line("| key | default | values | meaning |\n| --- | --- | --- | --- |");
  for (const Setting& setting : all_settings()) {
    const SettingValue fallback = setting.show({});
    report.line("| `{}` | {} | {} | {} |", setting.name, to_string(fallback), setting.range(),
                setting.help);
    report.json["settings"].push_back(
        {{"key", setting.name},
         {"default", std::visit([](const auto& value) { return Json(value); }, fallback)},
         {"values", setting.range()},
         {"meaning", setting.help}});
  }
  return report;
}

}  // namespace syrinx
