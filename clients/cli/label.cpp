// `label`: finds a bird's syllables, and sorts them into kinds.

#include "analysis/plot/canvas.hpp"
#include "analysis/plot/kinds_figure.hpp"
#include "analysis/syllables/label_file.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/label_folder.hpp"
#include "clients/cli/progress_bar.hpp"

namespace syrinx {
namespace {

struct LabelOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  std::string output, format = "csv";
  std::vector<std::string> renames;
  bool only_new = false;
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
  for (const KnownKind& kind : labelling.kinds) names[kind.name] = kind.name;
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

Report run_label(const LabelOptions& options) {
  std::vector<Path> songs = sound_files_in(options.inputs);
  std::vector<std::string> ignored;
  LabelFinder finder({options.output}, options.excerpt, songs.size(), ignored);
  const std::size_t labelled = std::erase_if(songs, [&](const Path& song) {
    return options.only_new && finder.labels_for(song).has_value();
  });
  if (songs.empty() && labelled > 0) throw BadInput("every song has labels already");
  LabelFolder folder(options.output, songs, options.format == "csv");
  const Path picture = Path(options.output) / "kinds.png";
  check_picture_output(picture);
  Labelling labelling = [&] {
    ProgressBar bar(1);
    return label_songs(songs, options.excerpt, folder.kinds,
                       [&](double share) { bar.advance(0, share); });
  }();
  Report report{.warnings = labelling.warnings};
  if (!folder.has_others() && labelled == 0) {
    folder.renames = options.renames;
  } else if (folder.kinds.empty() ||
             (!options.renames.empty() && options.renames != folder.renames)) {
    report.warnings.push_back(
        fmt::format("{} has labels of other songs, whose letters may differ from these; label all "
                    "the songs together",
                    options.output));
    folder.renames = options.renames;
  }
  rename_kinds(folder.renames, labelling);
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
  folder.write(labelling, report);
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
  flags.add_flag("--only-new", options.only_new,
                 "Pass over the songs that have labels in that folder");
  flags
      .add_option("--rename", options.renames,
                  "Rename a kind; two with one name are merged, and - drops one; may be repeated")
      ->type_name("OLD=NEW")
      ->allow_extra_args(false)
      ->delimiter(',')
      ->check(accepted_by(parse_rename));
}

}  // namespace syrinx
