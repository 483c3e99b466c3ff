// `detect`: runs a detector over songs, as the daemon would.
#include "analysis/syllables/label_file.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/progress_bar.hpp"
#include "server/experiment/syllable_detector.hpp"
#include "server/experiment_files/detector_file.hpp"

namespace syrinx {
namespace {

struct DetectOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  std::string detector, output;
};

void detect_in(const Path& song, const Path& name, const DetectorModel& model,
               const Excerpt& excerpt, std::ostream& table, Report& report) {
  SoundInput input({song}, excerpt, {.rate = default_output_rate});
  DetectorRun run(model, default_output_rate);
  for (auto part = input.read(); !part.empty(); part = input.read()) run.hear(part);
  report.add_warnings(input.flaws());
  for (const DetectorRun::Detection& found : run.detections()) {
    const std::string& label = model.kinds[found.kind].label;
    table << fmt::format("{},{},{:.4f},{:.3f}\n", text_cell(name.string()), text_cell(label),
                         excerpt.from_s + static_cast<double>(found.at) / default_output_rate,
                         found.score);
    Json& count = report.json["triggers"][label];
    count = count.get<int>() + 1;
  }
}

Report run_detect(const DetectOptions& options) {
  const DetectorModel model = read_detector(options.detector);
  const std::vector<Path> songs = sound_files_in(options.inputs);
  const std::vector<Path> names = distinct_names(songs);
  Report report{.json = {{"output", options.output}}};
  for (const DetectorModel::Kind& kind : model.kinds) report.json["triggers"][kind.label] = 0;
  std::size_t heard = 0;
  ProgressBar bar(songs.size());
  write_text(options.output, [&](std::ostream& table) {
    table << "file,label,time_s,score\n";
    for (std::size_t i = 0; i < songs.size(); ++i) {
      try {
        detect_in(songs[i], names[i], model, options.excerpt, table, report);
        ++heard;
      } catch (const BadInput& error) {
        if (heard == 0 && i + 1 == songs.size()) throw;
        report.warnings.push_back(fmt::format("{}; it was passed over", error.what()));
      }
      bar.advance(i, 1);
    }
  });
  report.json["songs"] = heard;
  report.line("{:<10}{:>10}", "kind", "triggers");
  for (const auto& [label, count] : report.json["triggers"].items())
    report.line("{:<10}{:>10}", printable(label), count.get<int>());
  report.line("wrote {}, for {} songs", options.output, heard);
  return report;
}

}  // namespace

void add_detect(Commands& commands) {
  const auto [flags, options] =
      commands.add("detect", "List the syllables that a detector finds in songs", run_detect);
  add_songs(flags, options.inputs, options.excerpt);
  flags.add_option("--detector", options.detector, "From `syrinx learn`")
      ->required()
      ->type_name("BIRD.detector");
  flags.add_option("-o,--output", options.output, "A table of file, label, time_s and score")
      ->required()
      ->type_name("TRIGGERS.csv");
}

}  // namespace syrinx
