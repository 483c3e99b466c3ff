// `label`: finds a bird's syllables, and sorts them into kinds.
#include <fstream>
#include <set>
#include <sstream>

#include "analysis/plot/canvas.hpp"
#include "analysis/plot/kinds_figure.hpp"
#include "analysis/syllables/label_file.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/progress_bar.hpp"
#include "server/experiment_files/kept_file.hpp"

namespace syrinx {
namespace {

struct LabelOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  std::string output, format = "csv";
  std::vector<std::string> renames;
};

std::pair<std::string, std::string> parse_rename(const std::string& text) {
  const std::vector<std::string_view> sides = split(text, '=');
  if (sides.size() != 2 || trimmed(sides[0]).empty() || trimmed(sides[1]).empty() ||
      !is_plain_text(text))
    throw BadInput("expected OLD=NEW, such as c=a; got '{}'", printable(text));
  return {std::string(trimmed(sides[0])), std::string(trimmed(sides[1]))};
}

/// All at once, so that a=b and b=a exchange two names.
void rename_kinds(const std::vector<std::string>& renames, Labelling& labelling) {
  std::map<std::string, std::string> names;
  for (const LabelledFile& song : labelling.songs) {
    for (const Label& label : song.labels) names[label.name] = label.name;
  }
  for (const std::string& text : renames) {
    const auto [from, to] = parse_rename(text);
    if (!names.contains(from))
      throw BadUsage("--rename {}: these songs have no kind '{}'", printable(text),
                     printable(from));
    names[from] = to;
  }
  for (LabelledFile& song : labelling.songs) {
    for (Label& label : song.labels) label.name = names[label.name];
  }
}

/// It lists the hashes of what it wrote, and replaces no other file: someone has corrected that.
void write_label_files(const Labelling& labelling, const LabelOptions& options, Report& report) {
  const Path list = Path(options.output) / ".written-by-syrinx-label";
  std::set<std::string> written;
  std::ifstream earlier(list);
  for (std::string line; std::getline(earlier, line);) written.insert(line);
  const bool is_csv = options.format == "csv";
  for (const LabelledFile& song : labelling.songs) {
    const Path path = options.output / song.path.filename().concat(is_csv ? ".csv" : ".txt");
    const std::string text = is_csv ? csv_text(song.labels) : audacity_text(song.labels);
    written.insert(sha256_of(text));
    std::ostringstream old;
    if (std::filesystem::exists(path) && old << std::ifstream(path, std::ios::binary).rdbuf() &&
        !written.contains(sha256_of(old.view()))) {
      report.warnings.push_back(fmt::format(
          "{} has labels of someone's own, and was left as it is; remove it to have new ones",
          path.string()));
      continue;
    }
    write_text(path, [&](std::ostream& file) { file << text; });
    report.json["files"].push_back(path.string());
  }
  write_text(list,
             [&](std::ostream& file) { file << fmt::format("{}\n", fmt::join(written, "\n")); });
}

Report run_label(const LabelOptions& options) {
  const std::vector<Path> songs = sound_files_in(options.inputs);
  check_distinct_names(songs);
  make_folder(options.output);
  const Path picture = Path(options.output) / "kinds.png";
  check_picture_output(picture);
  Labelling labelling = [&] {
    ProgressBar bar(1);
    return label_songs(songs, options.excerpt, [&](double share) { bar.advance(0, share); });
  }();
  Report report{.warnings = labelling.warnings};
  rename_kinds(options.renames, labelling);
  std::map<std::string, std::size_t> counts;
  for (const LabelledFile& song : labelling.songs) {
    for (const Label& label : song.labels) ++counts[label.name];
  }
  if (counts.empty()) {
    report.failure = "found no syllable that stands clear of the background";
    return report;
  }
  report.json = {
      {"kinds", counts}, {"threshold_db", labelling.threshold_db}, {"files", Json::array()}};
  report.line("{:<10}{:>10}", "kind", "syllables");
  for (const auto& [name, count] : counts) report.line("{:<10}{:>10}", printable(name), count);
  write_label_files(labelling, options, report);
  report.line("wrote the labels of {} songs into {}", report.json["files"].size(), options.output);
  write_kinds_figure(picture, labelling.songs, options.excerpt.channel);
  report.describe_picture(picture);
  return report;
}

}  // namespace

void add_label(Commands& commands) {
  const auto [flags, options] =
      commands.add("label", "Find one bird's syllables, and sort them into kinds", run_label);
  add_songs(flags, options.inputs, options.excerpt);
  flags.add_option("-o,--output", options.output, "For each song's labels, and for kinds.png")
      ->required()
      ->type_name("FOLDER");
  flags.add_option("--format", options.format, "Audacity's can be corrected there")
      ->check(CLI::IsMember({"csv", "audacity"}))
      ->capture_default_str();
  flags
      .add_option("--rename", options.renames,
                  "Rename a kind; two with one name are merged, and - drops one; may be repeated")
      ->type_name("OLD=NEW")
      ->allow_extra_args(false)
      ->delimiter(',')
      ->check(accepted_by(parse_rename));
}

}  // namespace syrinx
