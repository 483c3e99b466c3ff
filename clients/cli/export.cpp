// `export`: the songs in records, with their labels.
#include "analysis/report/song_export.hpp"
#include "clients/cli/commands.hpp"
#include "clients/cli/flags.hpp"

namespace syrinx {
namespace {

struct ExportOptions : SongExport::Options {
  std::vector<std::string> records;
  std::optional<double> last_days;
};

Report run_export(const ExportOptions& options) {
  Report report;
  SongExport::Options wanted = options;
  if (options.last_days)
    wanted.since = std::chrono::system_clock::now() -
                   std::chrono::seconds(std::llround(*options.last_days * seconds_a_day));
  SongExport songs(wanted, report.warnings);
  RecordScan(report.warnings)
      .read(find_records(options.records, report.warnings), std::array<RecordListener*, 1>{&songs});
  if (songs.written().empty())
    report.failure =
        options.most ? "found no new song" : "found no song with its sound; see --bird and --least";
  report.json = {{"output", options.folder}, {"songs", songs.written()}};
  for (const auto& [bird, count] : songs.written())
    report.line("wrote {} songs to {}", count, (Path(options.folder) / bird).string());
  return report;
}

}  // namespace

void add_export(Commands& commands) {
  const auto [flags, options] = commands.add(
      "export", "Cut the songs out of records, with a detector's labels if they had one",
      run_export);
  flags
      .add_option("records", options.records, "Records, or the folders that were given to --record")
      ->required()
      ->type_name("RECORDS");
  flags.add_option("-o,--output", options.folder, "It gets a folder for each bird")
      ->required()
      ->type_name("FOLDER");
  flags.add_option("--bird", options.bird, "Only this voice's songs")->type_name("NAME");
  add_number(flags, "--least", options.least_renditions,
             "The fewest of a detector's renditions that make a song", 1, 1000);
  add_number(flags, "--every", options.every, "Keep one song in so many", 1, 1e6);
  flags
      .add_option("--most", options.most,
                  "Add no more songs of a bird than this to those that are there")
      ->transform(within(1, 1e6));
  flags.add_option("--last-days", options.last_days, "Only songs of the last so many days")
      ->transform(within(0.001, 10000));
}

}  // namespace syrinx
