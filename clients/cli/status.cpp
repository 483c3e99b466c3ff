// `status`: the daemon's account of itself.
#include <set>
#include "clients/cli/flags.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

struct StatusOptions {
  std::string server;
};

std::string shown(const Json& value) {
  if (value.is_string()) return printable(value.get<std::string>());
  if (value.is_boolean()) return value == true ? "yes" : "no";
  return value.is_number_float() ? fmt::format("{:g}", value.get<double>()) : value.dump();
}

void tabulate_voices(const Json& voices, Report& report) {
  constexpr std::array<std::pair<const char*, const char*>, 10> columns{
      {{"source", "/source"},
       {"level dB", "/level_db"},
       {"output", "/settings/output"},
       {"listeners", "/subscribers"},
       {"blocks", "/blocks"},
       {"gaps", "/gaps"},
       {"late", "/late_blocks"},
       {"clamps", "/clamps"},
       {"delay ms", "/stream/delay_ms"},
       {"drift ppm", "/stream/drift_ppm"}}};
  std::string heading;
  for (const auto& [title, path] : columns) heading += fmt::format("{:>10}", title);
  report.line("\n{:<18}{}", "voice", heading);
  for (const Json& voice : voices) {
    std::string cells;
    for (const auto& [title, path] : columns)
      cells += fmt::format("{:>10}", shown(voice.value(Json::json_pointer(path), Json("-"))));
    report.line("{:<18}{}", shown(voice.at("name")), cells);
  }
  for (const Json& voice : voices) {
    if (const Json::json_pointer path("/stream/recommended_delay_ms"); voice.contains(path))
      report.line("{}: its blocks so far would allow stream_delay_ms = {:g}", shown(voice["name"]),
                  voice[path].get<double>());
  }
}

Report run_status(const StatusOptions& options) {
  Client client(options.server);
  Report report{.json = whole_status(client)};
  const auto at = [&](const char* path) { return shown(report.json.at(Json::json_pointer(path))); };
  report.line("syrinxd {} at {}, up {:.0f} s, using {}", at("/version"), client.server(),
              report.json.at("uptime_s").get<double>(), at("/simd"));
  report.line("audio    {} '{}', {} Hz, {} frames a period, {} channels", at("/audio/driver"),
              at("/audio/device"), at("/audio/rate"), at("/audio/block"), at("/audio/channels"));
  report.line("         running: {}, real-time: {}, memory locked: {}, load {:.1f}%, {} xruns",
              at("/audio/running"), at("/audio/realtime"), at("/audio/memory_locked"),
              100 * report.json["audio"].at("load").get<double>(), at("/audio/xruns"));
  report.line("network  {} datagrams, {} errors, {} ignored, {} unsent", at("/network/datagrams"),
              at("/network/errors"), at("/network/ignored_datagrams"),
              at("/network/unsent_datagrams"));
  if (report.json.contains("record")) {
    const Json& record = report.json["record"];
    report.line("record   {}, {:.1f} GB free, {} entries lost",
                record.at("folder").get<std::string>(), record.at("free_bytes").get<double>() / 1e9,
                at("/record/lost_entries"));
  }
  std::set<std::string> told;
  for (const Json& alarm : report.json.value("alarms", Json::array())) {
    const std::string voice = alarm.at("voice");
    told.insert(alarm.at("text").get<std::string>());
    report.warnings.push_back(fmt::format("ALARM: {}{}",
                                          voice.empty() ? "" : "voice " + voice + ": ",
                                          alarm["text"].get<std::string>()));
  }
  for (const Json& conflict : report.json.value("conflicts", Json::array()))
    report.warnings.push_back(conflict);
  report.line("voices   {} of {}", at("/voice_count"), at("/max_voices"));
  if (!report.json["voices"].empty()) tabulate_voices(report.json["voices"], report);
  for (const Json& voice : report.json["voices"]) {
    if (voice.contains("warning") && !told.contains(voice["warning"]))
      report.warnings.push_back(
          fmt::format("voice {}: {}", shown(voice["name"]), voice["warning"].get<std::string>()));
    if (!voice.contains("experiment")) continue;
    const Json& own = voice["experiment"];
    report.line("{}: {} trials; phase {}, {}, for {} trials and {:.0f} s{}", shown(voice["name"]),
                shown(own.at("trials")), shown(own.at("phase")), shown(own.at("kind")),
                shown(own.at("phase_trials")), own.at("phase_s").get<double>(),
                own.value("rest", "").empty() ? "" : "; resting: " + shown(own["rest"]));
  }
  return report;
}

}  // namespace

void add_status(Commands& commands) {
  const auto [flags, options] =
      commands.add("status", "Show the daemon's device, voices and counts", run_status);
  add_server(flags, options.server);
}

}  // namespace syrinx
