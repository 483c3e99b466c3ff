// `list`: songs, with their lengths and their labels.
#include "analysis/syllables/label_search.hpp"
#include "clients/cli/flags.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/inputs/sound_input.hpp"

namespace syrinx {
namespace {

struct ListOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  LabelSource labels;
};

Report run_list(const ListOptions& options) {
  Report report{.json = {{"songs", Json::array()}}};
  const std::vector<Path> songs = sound_files_in(options.inputs);
  LabelFinder finder(options.labels, options.excerpt, songs.size(), report.warnings);
  for (const Path& path : songs) {
    Json& song =
        report.json["songs"].emplace_back(Json{{"file", path.string()}, {"labels", nullptr}});
    std::string sung;
    try {
      song["seconds"] = SoundInput({path}, options.excerpt, {}).seconds();
      // By which the page knows that no one else has changed the file that it writes.
      if (const Path table = path.string() + ".csv"; exists(table))
        song["csv_sha256"] = read_kept_file(table, "")->sha256;
      const std::optional<Labels> labels = finder.labels_for(path);
      if (labels) song["labels"] = Json::array();
      for (const Label& label : labels.value_or(Labels())) {
        song["labels"].push_back(
            {{"onset_s", label.onset_s}, {"offset_s", label.offset_s}, {"label", label.name}});
        sung += ' ' + label.name;
      }
    } catch (const BadInput& error) {
      song["error"] = report.warnings.emplace_back(error.what());
    }
    report.line("{}  {:.1f} s {}", path.string(), song.value("seconds", 0.0), printable(sung));
  }
  return report;
}

}  // namespace

void add_list(Commands& commands) {
  const auto [flags, options] =
      commands.add("list", "List songs, with their lengths and labels", run_list);
  add_songs(flags, options.inputs, options.excerpt);
  add_labels(flags, options.labels, "Where the labels are");
}

}  // namespace syrinx
