#include "clients/cli/voice_options.hpp"

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/config/settings_file.hpp"
#include "server/engine/path_rules.hpp"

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
  check_path(VoiceSettings(all), false);
  return presets_first(all);
}

SettingList VoiceOptions::normal_form_settings() const {
  SettingList all = settings();
  if (VoiceSettings(all).voicing().model == Model::normal_form) return all;
  throw BadInput(
      "expected the model normal-form, on which fits are made. Any model can then sing the result, "
      "with --set model=NAME");
}

void VoiceOptions::override_columns(Signal& signal) const {
  for (const std::string& pair : pairs) {
    if (const std::optional<Channel> channel = find_channel(parse_pair(pair).key))
      signal.clear(*channel);
  }
}

void VoiceOptions::refuse_song_controls() const {
  for (const std::string& pair : pairs) {
    if (const std::string key = parse_pair(pair).key; key.starts_with("song_"))
      throw BadUsage("{} acts on a song: expected `syrinx sing`, which takes a fit too", key);
  }
}

SettingList settings_to_keep(const VoiceSettings& voice, const SettingList& given) {
  SettingList kept;
  for (const Setting& setting : all_settings()) {
    if (setting.name == "preset") continue;
    if (setting.name == "gain_db" ||
        std::ranges::count(organ_settings(), setting.name, &Setting::name) > 0 ||
        std::ranges::count(given, setting.name, &request::Set::key) > 0)
      kept.push_back({std::string(setting.name), setting.show(voice)});
  }
  return kept;
}

void check_voice_output(const Path& path, const VoiceOptions& given) {
  if (std::error_code missing; std::filesystem::equivalent(path, given.file, missing))
    throw BadInput("{} is the voice that was given: expected another name for the output",
                   path.string());
  check_writable(path);
}

void VoiceOptions::take_voice_beside(const Path& input) {
  const Path beside = Path(input).replace_extension(".toml");
  if (std::error_code missing;
      !file.empty() || !has_extension(input, ".csv") || !std::filesystem::exists(beside, missing))
    return;
  try {
    std::ignore = read_voice_file(beside);
  } catch (const BadInput&) {
    // To pass over a voice file with a mistake in it would sing the table at another pitch.
    const std::string text = read_text(beside);
    if (text.starts_with("format = ") && text.find("\n[") == std::string::npos) throw;
    return;  // It is a song, or the daemon's configuration.
  }
  file = beside.string();
  was_beside = true;
}

void VoiceOptions::describe_voice_taken(Report& report) const {
  if (was_beside) report.line("voice: {}, from beside the table", file);
}

}  // namespace syrinx
