// `identify`: sounds one output at a time, so that a person can check which cage it reaches.
#include <fmt/ranges.h>

#include <algorithm>
#include <thread>

#include "clients/cli/borrowed_voice.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/interruption.hpp"
#include "protocol/bad_input.hpp"
#include "server/engine/offline_voice.hpp"

namespace syrinx {
namespace {

struct IdentifyOptions {
  std::string server;
  std::vector<int> outputs;
  double level_db = -40;
};

constexpr float beep_hz = 2000;
constexpr std::chrono::milliseconds beep_length{150};
constexpr std::chrono::milliseconds pause_between_outputs{700};

/// Every setting is given, since the daemon's defaults may hold noise, inputs or a loud organ.
SettingList beep_settings(int output, double level_db) {
  VoiceSettings voice;
  const Signal beep{Layout::parse("pitch"), 1000, std::vector<float>(100, beep_hz)};
  const auto [least, most] =
      std::ranges::minmax(render_offline(beep, voice, default_output_rate).sound);
  voice.gain_db += level_db - 20 * std::log10(std::max(most, -least));
  voice.ceiling_db = level_db;
  voice.hold_s = 0.5;  // So it ends even if this program is killed.
  SettingList settings{{"output", static_cast<double>(output)}};
  for (const Setting& setting : all_settings()) {
    if (setting.name != "output")
      settings.push_back({std::string(setting.name), setting.show(voice)});
  }
  return settings;
}

/// As one bundle, so that the voice never exists with some of them. Throws Refused.
void open_beeper(Client& client, const std::string& voice, const SettingList& settings) {
  std::vector<Message> messages;
  for (const auto& [key, value] : settings)
    messages.push_back({voice_address(voice, "set"), {key, to_string(value)}});
  client.send_at(WallTime(), messages);
  send_settings(client, voice, {});
}

void beep(Client& client, const std::string& voice, int times,
          const std::atomic<bool>& interrupted) {
  for (int i = 0; i < times && !interrupted; ++i) {
    for (const float hz : {beep_hz, 0.0F}) {
      client.channel(voice, Channel::pitch, hz);
      std::this_thread::sleep_for(beep_length);
    }
  }
  client.stop(voice);
}

std::vector<std::string> voices_on(int output, const Json& status) {
  std::vector<std::string> names;
  for (const Json& voice : status.at("voices")) {
    const Json& own = voice.at("settings").at("output");
    if (own == output || own == "all") names.push_back(voice.at("name"));
  }
  return names;
}

Report run_identify(const IdentifyOptions& options) {
  Client client(options.server);
  const Json status = whole_status(client);
  const Json& audio = status.at("audio");
  const std::string device = audio.at("device");
  if (audio.at("driver") == "none" || audio.at("running") == false)
    throw BadInput("the daemon at {} has no sound card now, so nothing would be heard",
                   client.server());
  const int channels = audio.at("channels");
  std::vector<int> outputs = options.outputs;
  for (int output = 1; options.outputs.empty() && output <= channels; ++output)
    outputs.push_back(output);
  if (const int last = std::ranges::max(outputs); last > channels)
    throw BadInput(
        "--output: expected a channel from 1 to {}, got {}; the daemon's --channels opens more",
        channels, last);

  Report report{
      .json = {{"device", device}, {"level_db", options.level_db}, {"outputs", Json::array()}}};
  const std::atomic<bool>& interrupted = catch_interruption();
  for (const int output : outputs) {
    if (interrupted) break;
    const std::string voice = unused_voice_name("identify");
    const std::vector<std::string> users = voices_on(output, status);
    const std::string line = fmt::format(
        "output {0} of '{1}': {0} beep{2}{3}{4}", output, device, output == 1 ? "" : "s",
        users.empty() ? "" : "; it carries ", fmt::join(users, ", "));
    try {
      open_beeper(client, voice, beep_settings(output, options.level_db));
    } catch (const Refused& refusal) {
      report.warnings.push_back(
          fmt::format("output {} was not sounded: {}", output, refusal.what()));
      continue;
    }
    announce(line);
    beep(client, voice, output, interrupted);
    report.json["outputs"].push_back({{"output", output}, {"beeps", output}, {"voices", users}});
    std::this_thread::sleep_for(pause_between_outputs);
  }
  report.line("sounded {} of {} outputs, with peaks at {} dBFS", report.json["outputs"].size(),
              channels, options.level_db);
  return report;
}

}  // namespace

void add_identify(Commands& commands) {
  const auto [flags, options] = commands.add(
      "identify", "Sound one output at a time, quietly, to check the wiring", run_identify);
  add_server(flags, options.server);
  flags.add_option("--output", options.outputs, "An output to sound; by default each in turn")
      ->transform(within(1, max_card_channels));
  add_number(flags, "--level-db", options.level_db, "The beeps' peak, in dBFS", -100, -12);
  flags.footer("Output 1 beeps once, output 2 twice, and so on. Take the birds out first.");
}

}  // namespace syrinx
