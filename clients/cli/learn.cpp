// `learn`: trains a detector on labelled songs.
#include "analysis/plot/canvas.hpp"
#include "analysis/plot/steady_pitch_figure.hpp"
#include "analysis/syllables/detector_training.hpp"
#include "analysis/syllables/label_search.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/progress_bar.hpp"
#include "server/experiment_files/detector_file.hpp"

namespace syrinx {
namespace {

struct LearnOptions {
  std::vector<std::string> inputs, ignored;
  Excerpt excerpt;
  std::string output;
  LabelSource labels;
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

/// `seconds` counts all that has been read.
std::vector<float> read_for_training(const Path& path, const Excerpt& excerpt, const char* what,
                                     double& seconds, Report& report) {
  SoundInput input({path}, excerpt, {.rate = training_rate, .removes_offset = true});
  seconds += input.seconds();
  if (seconds > most_training_s)
    throw BadInput("expected at most {} s of {}; a few minutes are enough", most_training_s, what);
  std::vector<float> samples;
  for (auto part = input.read(); !part.empty(); part = input.read())
    samples.insert(samples.end(), part.begin(), part.end());
  report.add_warnings(input.flaws());
  return samples;
}

std::vector<LabelledSong> read_ignored_sounds(const LearnOptions& options,
                                              std::span<const Path> songs, Report& report) {
  std::vector<LabelledSong> sounds;
  double seconds = 0;
  for (const Path& path : sound_files_in(options.ignored)) {
    check_readable(path);
    if (std::ranges::any_of(
            songs, [&](const Path& song) { return std::filesystem::equivalent(song, path); }))
      throw BadUsage("--ignore: {} is one of the songs to learn", path.string());
    sounds.push_back(
        {read_for_training(path, {options.excerpt.channel}, "sound to ignore", seconds, report),
         {}});
  }
  return sounds;
}

/// Among several songs, one whose labels cannot be read is only a warning.
std::vector<LabelledSong> read_labelled_songs(const LearnOptions& options, std::vector<Path>& taken,
                                              Report& report) {
  std::vector<LabelledSong> songs;
  std::vector<Path> unlabelled;
  std::vector<std::string> refusals;
  double seconds = 0;
  const std::vector<Path> paths = sound_files_in(options.inputs);
  LabelFinder finder(options.labels, options.excerpt, paths.size(), report.warnings);
  for (const Path& path : paths) {
    check_readable(path);
    std::optional<Labels> labels;
    try {
      labels = finder.labels_for(path);
    } catch (const BadUsage&) {
      throw;
    } catch (const BadInput& error) {
      report.warnings.push_back(refusals.emplace_back(error.what()) + "; its song was passed over");
      continue;
    }
    if (!labels) {
      unlabelled.push_back(path);
      continue;
    }
    taken.push_back(path);
    songs.push_back({read_for_training(path, options.excerpt, "labelled song", seconds, report),
                     std::move(*labels)});
  }
  if (refusals.size() > songs.size()) throw BadInput("{}", refusals.front());
  if (songs.empty())
    throw BadInput(
        "found no labels {}: expected {}; `syrinx label` makes them, and --labels names their "
        "folder",
        options.labels.place.empty() ? "beside the songs" : "in " + options.labels.place,
        label_file_names);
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

void describe_pitches(const TrainedDetector& trained, Report& report) {
  report.line("{:<10}{:>9}{:>16}{:>22}", "kind", "pitch Hz", "measured at ms", "90% within, cents");
  for (std::size_t i = 0; i < trained.pitches.size(); ++i) {
    const PitchSurvey& kind = trained.pitches[i];
    Json& json = report.json["kinds"][i];
    json["pitch_hz"] = nullptr;
    if (!kind.steadiest) {
      report.line("{:<10}{:>9}", printable(kind.label), "none");
      continue;
    }
    const auto [from_ms, to_ms] = kind.steadiest->span;
    json.update({{"pitch_hz", kind.steadiest->hz},
                 {"pitch_from_ms", from_ms},
                 {"pitch_to_ms", to_ms},
                 {"pitch_scatter_cents", kind.scatter_cents}});
    report.line("{:<10}{:>9.0f}{:>16}{:>22.0f}", printable(kind.label), kind.steadiest->hz,
                fmt::format("{:g} to {:g}", from_ms, to_ms), kind.scatter_cents);
  }
}

/// With no trigger at all, the rate can still be three in that time (the 95% bound).
void describe_other_triggers(TrainedDetector& trained, Report& report) {
  const double hours = trained.other_seconds_aside / 3600;
  if (hours == 0) return;
  report.json["ignored_seconds_aside"] = trained.other_seconds_aside;
  report.line("false triggers an hour, on {:.0f} s of the sounds to ignore that were kept aside:",
              trained.other_seconds_aside);
  for (Json& kind : report.json["kinds"]) {
    const std::string label = kind["label"];
    const double rate = static_cast<double>(trained.other_triggers[label]) / hours;
    kind["false_triggers_an_hour"] = rate;
    report.line("{:<10}{:>9.0f}{}", printable(label), rate,
                rate > 0 ? "" : fmt::format(", and under {:.0f} at 95%", std::ceil(3 / hours)));
  }
}

Report run_learn(const LearnOptions& options) {
  if (!has_extension(options.output, ".detector"))
    throw BadUsage("{}: expected a name that ends in .detector", options.output);
  check_writable(options.output);
  const Path picture = options.output + ".png";
  check_picture_output(picture);
  TrainingPlan plan = options.plan;
  for (const std::string& kind : options.kinds) plan.kinds.insert(parse_kind(kind));
  Report report;
  std::vector<Path> paths;
  std::vector<LabelledSong> songs = read_labelled_songs(options, paths, report);
  report.json = {{"detector", options.output}, {"songs", songs.size()}};
  std::vector<LabelledSong> others = read_ignored_sounds(options, paths, report);
  ProgressBar bar(1);
  TrainedDetector trained = train_detector(std::move(songs), std::move(others), plan,
                                           [&](double share) { bar.advance(0, share); });
  write_text(options.output, [&](std::ostream& file) { file << detector_text(trained.model); });
  report.json["seconds_aside"] = trained.seconds_aside;
  if (trained.unnamed > 0)
    report.warnings.push_back(fmt::format(
        "{} syllables have no label, but are like those that have one, so nothing was learned from "
        "them; if they are of other kinds, label them so",
        trained.unnamed));
  describe_kinds(trained, plan.kinds.empty(), report);
  describe_other_triggers(trained, report);
  describe_pitches(trained, report);
  report.line("wrote {}", options.output);
  write_steady_pitch_figure(picture, trained.pitches);
  report.describe_picture(picture);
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
  add_labels(flags, options.labels, "Where the labels are");
  flags
      .add_option("--ignore", options.ignored,
                  "Sounds that must not trigger it, such as neighbours, voices and the cage; may "
                  "be repeated")
      ->type_name("FOLDER")
      ->allow_extra_args(false);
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
          "How long after its onset a syllable is detected; by default the earliest that does well")
      ->transform(within(earliest_moment_ms, longest_moment_ms));
  add_number(flags, "--seed", options.plan.seed, "The same seed and songs give the same detector",
             0, 1e15);
  add_number(flags, "--effort", options.plan.effort, "A factor on the time that it trains for",
             0.01, 100);
}

}  // namespace syrinx
