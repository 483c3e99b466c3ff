// `learn`: trains a detector on labelled songs.
#include "analysis/syllables/detector_training.hpp"
#include "analysis/syllables/label_search.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/progress_bar.hpp"
#include "server/experiment_files/detector_file.hpp"

namespace syrinx {
namespace {

struct LearnOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  std::string output, labels;
  std::vector<std::string> kinds;
  TrainingPlan plan;
};

constexpr double earliest_moment_ms = 4;
constexpr double most_training_s = 7200;

std::pair<std::string, std::optional<double>> parse_kind(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos) return {text, std::nullopt};
  const std::string moment = text.substr(colon + 1);
  if (const std::string complaint = unless_within(moment, earliest_moment_ms, longest_moment_ms);
      !complaint.empty())
    throw BadInput("its moment in ms: {}", complaint);
  return {text.substr(0, colon), parse_number(moment)};
}

std::vector<LabelledSong> read_labelled_songs(const LearnOptions& options, Report& report) {
  std::vector<LabelledSong> songs;
  std::vector<Path> unlabelled;
  double seconds = 0;
  for (const Path& path : sound_files_in(options.inputs)) {
    check_readable(path);
    std::optional<Labels> labels =
        labels_for(path, options.labels, options.excerpt, report.warnings);
    if (!labels) {
      unlabelled.push_back(path);
      continue;
    }
    SoundInput input({path}, options.excerpt, {.rate = training_rate, .removes_offset = true});
    seconds += input.seconds();
    if (seconds > most_training_s)
      throw BadInput("expected at most {} s of labelled song; a few minutes are enough",
                     most_training_s);
    LabelledSong& song = songs.emplace_back(LabelledSong{{}, std::move(*labels)});
    for (auto part = input.read(); !part.empty(); part = input.read())
      song.samples.insert(song.samples.end(), part.begin(), part.end());
    report.add_warnings(input.flaws());
  }
  if (songs.empty())
    throw BadInput(
        "found no labels {}: expected {}; `syrinx label` makes them, and --labels names their "
        "folder",
        options.labels.empty() ? "beside the songs" : "in " + options.labels, label_file_names);
  if (!unlabelled.empty())
    report.warnings.push_back(
        fmt::format("{} songs have no labels, and were passed over; the first is {}",
                    unlabelled.size(), unlabelled.front().string()));
  return songs;
}

void describe_kinds(TrainedDetector& trained, bool has_all_kinds, Report& report) {
  report.line("{:<10}{:>9}{:>11}   on {:.0f} s of song kept aside:", "", "", "",
              trained.seconds_aside);
  report.line("{:<10}{:>9}{:>11}{:>12}{:>7}{:>16}", "kind", "examples", "moment ms", "hits",
              "false", "after onset, ms");
  for (const auto& [label, count] : trained.examples) {
    const std::optional<std::size_t> kind = trained.model.find(label);
    if (count < enough_examples && (kind || has_all_kinds))
      report.warnings.push_back(
          fmt::format("'{}' has only {} examples, and {}; {} or more are enough", printable(label),
                      count, kind ? "may be detected poorly" : "was left out", enough_examples));
    if (!kind) continue;
    const KindScore& score = trained.scores[label];
    const double moment_ms = trained.model.kinds[*kind].moment_ms;
    report.json["kinds"].push_back({{"label", label},
                                    {"examples", count},
                                    {"moment_ms", moment_ms},
                                    {"renditions", score.renditions},
                                    {"hits", score.after_ms.size()},
                                    {"false_triggers", score.false_triggers},
                                    {"after_ms", score.median_ms()},
                                    {"jitter_ms", score.deviation_ms()}});
    report.line("{:<10}{:>9}{:>11g}{:>12}{:>7}{:>16}", printable(label), count, moment_ms,
                fmt::format("{} of {}", score.after_ms.size(), score.renditions),
                score.false_triggers,
                score.after_ms.empty()
                    ? ""
                    : fmt::format("{:.1f} ± {:.1f}", score.median_ms(), score.deviation_ms()));
  }
}

Report run_learn(const LearnOptions& options) {
  if (!has_extension(options.output, ".detector"))
    throw BadUsage("{}: expected a name that ends in .detector", options.output);
  check_writable(options.output);
  TrainingPlan plan = options.plan;
  for (const std::string& kind : options.kinds) plan.kinds.insert(parse_kind(kind));
  Report report;
  std::vector<LabelledSong> songs = read_labelled_songs(options, report);
  report.json = {{"detector", options.output}, {"songs", songs.size()}};
  ProgressBar bar(1);
  TrainedDetector trained =
      train_detector(std::move(songs), plan, [&](double share) { bar.advance(0, share); });
  write_text(options.output, [&](std::ostream& file) { file << detector_text(trained.model); });
  report.json["seconds_aside"] = trained.seconds_aside;
  describe_kinds(trained, plan.kinds.empty(), report);
  report.line("wrote {}", options.output);
  return report;
}

}  // namespace

void add_learn(Commands& commands) {
  const auto [flags, options] = commands.add(
      "learn", "Train a detector of one bird's syllables, from labelled songs", run_learn);
  add_songs(flags, options.inputs, options.excerpt);
  flags.add_option("-o,--output", options.output, "The detector")
      ->required()
      ->type_name("BIRD.detector");
  flags.add_option("--labels", options.labels, "Where the labels are; by default beside each song")
      ->type_name("FOLDER");
  flags
      .add_option("--label", options.kinds,
                  "Learn this kind, and none that is not named; with its own moment, if one is "
                  "given; may be repeated")
      ->type_name("LABEL[:MS]")
      ->allow_extra_args(false)
      ->delimiter(',')
      ->check(accepted_by(parse_kind));
  flags
      .add_option(
          "--moment-ms", options.plan.moment_ms,
          "How long after its onset a syllable is detected; by default 28, or less in a short one")
      ->transform(within(earliest_moment_ms, longest_moment_ms));
  add_number(flags, "--seed", options.plan.seed, "The same seed and songs give the same detector",
             0, 1e15);
  add_number(flags, "--effort", options.plan.effort, "A factor on the time that it trains for",
             0.01, 100);
}

}  // namespace syrinx
