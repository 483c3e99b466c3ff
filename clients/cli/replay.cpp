// `replay`: whether a record's log and gestures give its audio again.
#include "analysis/record/replay.hpp"

#include <algorithm>

#include "clients/cli/flags.hpp"

namespace syrinx {
namespace {

struct ReplayOptions {
  std::string record;
};

void describe_renditions(const Path& run, ReplayedRenditions renditions, Json& json,
                         Report& report) {
  json.update({{"renditions", renditions.logged}, {"differing_renditions", renditions.differing}});
  report.line(
      "{}: its detector, run again, {}", run.string(),
      renditions.differing == 0
          ? fmt::format("finds the same {} renditions", renditions.logged)
          : fmt::format("DIFFERS in {} of {} renditions", renditions.differing, renditions.logged));
}

/// Returns whether it passes.
bool describe_sound(const ReplayedRun& run, Json& json, Report& report) {
  const std::string length =
      fmt::format("{}: {:.3f} s", run.folder.string(), static_cast<double>(run.frames) / run.rate);
  if (!run.first_difference) {
    const char* intact = run.frames > 0 ? "bit-identical" : "no audio was kept";
    report.line("{}, {}", length, !run.damage.empty() ? "NOT WHOLE" : intact);
    return true;
  }
  json.update({{"first_difference", *run.first_difference},
               {"largest_difference", run.largest_difference}});
  if (!run.deviation) {
    report.line("{}, of which {} samples DIFFER, from frame {} on and by up to {:.3g}", length,
                run.differing, *run.first_difference, run.largest_difference);
    return false;
  }
  const bool passes = run.deviation->is_within(replay_tolerance);
  json.update({{"level_difference_db", run.deviation->level_db},
               {"frequency_difference_cents", run.deviation->cents}});
  report.line(
      "{}, not bit-identical: each {} s agrees to {:.3f} dB and {:.2f} cents, {} the tolerance of "
      "{} dB "
      "and {} cents",
      length, loose_window_s, run.deviation->level_db, run.deviation->cents,
      passes ? "within" : "OUTSIDE", replay_tolerance.level_db, replay_tolerance.cents);
  return passes;
}

Report run_replay(const ReplayOptions& options) {
  const Replay result = replay(Path(options.record));
  Report report{.json = {{"identical", false}, {"runs", Json::array()}}, .warnings = result.doubts};
  std::int64_t frames = 0;
  std::size_t differing = 0;
  std::string damage;
  for (const std::string& each : result.damage) damage += each + '\n';
  for (const ReplayedRun& run : result.runs) {
    frames += run.frames;
    Json& json = report.json["runs"].emplace_back(Json{{"folder", run.folder.string()},
                                                       {"voice", run.voice},
                                                       {"frames", run.frames},
                                                       {"differing_frames", run.differing}});
    json["damage"] = run.damage;
    for (const std::string& each : run.damage) damage += each + '\n';
    const ReplayedRenditions renditions = run.renditions.value_or(ReplayedRenditions{});
    if (run.renditions) describe_renditions(run.folder, renditions, json, report);
    if (!describe_sound(run, json, report) || renditions.differing > 0) ++differing;
  }
  if (frames == 0) report.failure = "the record holds no audio to compare";
  if (differing > 0)
    report.failure =
        fmt::format("{} of {} runs are not bit-identical", differing, result.runs.size());
  if (!damage.empty())
    report.failure =
        damage + "the record is not whole" + (differing > 0 ? ", and " + report.failure : "");
  report.json["within_tolerance"] = report.failure.empty();
  report.json["identical"] =
      report.failure.empty() &&
      std::ranges::all_of(result.runs, [](const ReplayedRun& run) { return run.differing == 0; });
  return report;
}

}  // namespace

void add_replay(Commands& commands) {
  const auto [flags, options] = commands.add(
      "replay", "Render a record again, and say whether it is bit-identical", run_replay);
  flags.add_option("record", options.record, "What was given to --record, or one folder in it")
      ->required()
      ->type_name("DIR");
}

}  // namespace syrinx
