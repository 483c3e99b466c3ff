// `latency`: three delays, from the network's alone to a stream's whole.
#include "clients/cli/borrowed_voice.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/loopback.hpp"
#include "protocol/limits.hpp"

namespace syrinx {
namespace {

struct LatencyOptions {
  std::string server;
  VoiceOptions voice;
  std::size_t round_trips = 2000;
  std::size_t onsets = 100;
  double input_rate = 1000, block_ms = 1;
  std::string layout = "pitch";
  std::size_t redundancy = 0;
  LoopbackOptions loopback;
};

constexpr std::chrono::milliseconds counts_as_lost{250};
constexpr std::size_t most_losses_in_a_row = 8;
constexpr std::size_t render_frames = 48;

template <class Trip>
Delays round_trips(std::size_t count, Trip trip) {
  Delays delays;
  for (std::size_t i = 0, losses_in_a_row = 0; i < count; ++i) {
    const Clock::time_point sent = Clock::now();
    try {
      trip(static_cast<std::int64_t>(i));
      delays.add(Clock::now() - sent);
      losses_in_a_row = 0;
    } catch (const NoAnswer&) {
      delays.add_lost();
      if (++losses_in_a_row == most_losses_in_a_row) throw;
    }
  }
  return delays;
}

void tabulate(Report& report) {
  constexpr std::array rows{"ping", "render", "stream"};
  report.line("{:<8}{:>10}{:>10}{:>10}{:>10}{:>14}", "ms", "p50", "p99", "p99.9", "max", "lost");
  for (const char* name : rows) {
    const Json& row = report.json[name];
    std::string cells;
    for (const char* key : {"p50_ms", "p99_ms", "p99_9_ms", "max_ms"}) {
      cells += fmt::format(
          "{:>10}", row[key].is_null() ? "-" : fmt::format("{:.3f}", row[key].get<double>()));
    }
    report.line("{:<8}{}{:>14}", name, cells,
                fmt::format("{} of {}", row["lost"].get<int>(), row["count"].get<int>()));
    if (row["p50_ms"].is_null()) report.failure = fmt::format("no {} came back", name);
  }
  report.line("");
  for (const char* name : rows) {
    const Json& row = report.json[name];
    report.line("{:<8}{}\n        leaves out {}", name, row["measures"].get<std::string>(),
                row["leaves_out"].get<std::string>());
  }
  report.line(
      "\nNone of these is the loop that the bird hears: --loopback measures that.\nUnder 1000 "
      "trials, p99.9 is the maximum.");
}

Report run_latency(const LatencyOptions& options) {
  if (options.loopback.wanted) return measure_loopback(options.server, options.loopback);
  const Signal probe = onset_probe(options.onsets, static_cast<float>(options.input_rate),
                                   Layout::parse(options.layout).size());
  const std::size_t block_frames =
      std::max<std::size_t>(std::lround(options.block_ms * options.input_rate / 1000), 1);
  if (block_frames * probe.layout.size() > max_block_samples)
    throw BadUsage("expected a block of at most {} samples, got {} frames of {} channels",
                   max_block_samples, block_frames, probe.layout.size());
  SettingList settings = options.voice.settings();
  settings.push_back({"output", "none"});  // A bird may be listening.
  const std::string voice = unused_voice_name("latency");
  Client patient(options.server);
  Client hasty(options.server, counts_as_lost);
  const int rate = patient.ping().rate;
  Report report{.json = {{"server", patient.server()}}};

  report.json["ping"] =
      describe(round_trips(options.round_trips, [&](std::int64_t /*i*/) { hasty.ping(); }),
               "a round trip through the network and the daemon's network thread",
               "all synthesis and buffering");

  send_settings(patient, voice, settings);
  Signal block{Layout::parse("alpha:beta"), static_cast<float>(rate), {}};
  for (std::size_t i = 0; i < render_frames; ++i)
    block.samples.insert(block.samples.end(), {-0.15F, -0.5F});
  report.json["render"] = describe(
      round_trips(
          options.round_trips,
          [&](std::int64_t i) { hasty.render(voice, block, i * std::int64_t{render_frames}); }),
      fmt::format("the same, with {} frames synthesized on the way", render_frames),
      "the time that the sender takes to fill a block, and its converters");
  patient.stop(voice);

  const std::string streamer = unused_voice_name("latency");
  patient.set_redundancy(options.redundancy);
  send_settings(patient, streamer, settings);
  const Performance performance = perform(patient, streamer, probe, {}, options.block_ms / 1000);
  report.json["stream"] = describe_onsets(onset_delays(probe, performance));
  const Json stream =
      Json::parse(performance.status).value("/voices/0/stream"_json_pointer, Json::object());
  for (const char* key : {"delay_ms", "block_ms", "recommended_delay_ms"})
    report.json["stream"][key] = stream.value(key, Json());
  tabulate(report);
  if (stream.contains("recommended_delay_ms"))
    report.line(
        "\nFrom this sender, stream_delay_ms = {:g} would leave under 0.1% of blocks "
        "late.\n`syrinx status` gives the same for a rig's own stream.",
        stream["recommended_delay_ms"].get<double>());
  return report;
}

}  // namespace

void add_latency(Commands& commands) {
  const auto [flags, options] =
      commands.add("latency", "Measure the daemon's delays, or the whole loop", run_latency);
  add_server(flags, options.server);
  options.loopback.add_to(flags);
  add_voice(flags, options.voice);
  add_number(flags, "--count", options.round_trips, "Pings to send, and blocks to render", 1,
             10000000);
  add_number(flags, "--onsets", options.onsets, "Onsets to stream, at 34 a second", 1, 100000);
  add_number(flags, "--input-rate", options.input_rate, "The rig's frames a second", 1000,
             max_gesture_rate);
  add_number(flags, "--block-ms", options.block_ms, "The length of the rig's blocks", 0.1,
             1000 * max_block_s);
  flags
      .add_option("--layout", options.layout,
                  "The rig's channels, which set the size of its blocks")
      ->type_name("L")
      ->check(accepted_by(Layout::parse));
  add_redundancy(flags, options.redundancy);
}

}  // namespace syrinx
