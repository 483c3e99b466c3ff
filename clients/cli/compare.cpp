// `compare`: a copy against its song.
#include "analysis/measure/high_band.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/pictures.hpp"
#include "clients/cli/song_input.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

struct CompareOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  std::optional<Band> band;
  std::optional<std::string> plot;
  std::string gestures;
};

/// As far up as both were recorded.
void compare_high_bands(Recording& song, Recording& copy, Report& report) {
  constexpr double tolerated_db = 6;
  const double top_hz =
      0.45 * std::min({song.file_rate(), copy.file_rate(), double{analysis_rate}});
  if (top_hz <= high_band_hz) return;
  const double excess_db = high_band_db(copy, top_hz) - high_band_db(song, top_hz);
  report.json["high_band_db"] = excess_db;
  report.line("above 12.5 kHz the copy has {:+.1f} dB of its power, against the song", excess_db);
  if (excess_db > tolerated_db)
    report.warnings.push_back(
        fmt::format("{}: it hisses, with {:.0f} dB more above 12.5 kHz than the song has",
                    copy.name(), excess_db));
}

Report run_compare(const CompareOptions& options) {
  const Path song_path = options.inputs[0];
  const Path copy_path = options.inputs[1];
  const std::optional<Path> picture = picture_path(options.plot, copy_path, ".compare.png");
  Report report;
  HeardSong song(song_path, options.excerpt, options.band, report);
  const Analysis& of_song = song.analysis;
  Recording copy(copy_path, {});
  const Analysis of_copy = analyse(copy);
  report.add_warnings(copy.flaws());
  if (of_copy.syllables.empty()) report.warnings.push_back(copy.name() + ": it is silent");
  if (std::abs(of_song.ms() - of_copy.ms()) > 50) {
    report.warnings.push_back(
        fmt::format("the song lasts {} ms and the copy {} ms; they are compared from their starts",
                    of_song.ms(), of_copy.ms()));
  }

  const Comparison comparison = compare(of_song, of_copy);
  if (comparison.frames == 0)
    throw BadInput("{}: none of its loud frames has a pitch to compare", song.recording.name());
  report.describe_comparison(comparison);
  compare_high_bands(song.recording, copy, report);
  if (!picture) return report;

  // Gestures that were not asked for by name are drawn only if they prove to be the copy's length.
  std::optional<Signal> gestures;
  if (!options.gestures.empty()) {
    gestures = read_gestures(options.gestures);
  } else {
    try {
      gestures = read_gestures(Path(copy_path).replace_extension(".csv"));
      if (std::abs(1000 * gestures->seconds() - static_cast<double>(of_copy.ms())) > 2)
        gestures.reset();
    } catch (const BadInput&) {
      report.line("no gestures are drawn: --gestures names their table");
    }
  }
  write_picture(*picture,
                {{{"Song", song_path.filename(), &song.recording, &of_song},
                  {"Copy", copy_path.filename(), &copy, &of_copy}},
                 gestures ? &*gestures : nullptr,
                 {},
                 describe_distances(comparison),
                 options.excerpt.from_s},
                report);
  return report;
}

}  // namespace

void add_compare(Commands& commands) {
  const auto [flags, options] =
      commands.add("compare", "Measure how far a copy is from a song", run_compare);
  flags.add_option("sounds", options.inputs, "The song, and then the copy")
      ->required()
      ->expected(2)
      ->type_name("FILE");
  add_excerpt(flags, options.excerpt);
  add_band(flags, options.band);
  add_plot(flags, options.plot, "Draw both sonograms and pitches; with no name, beside the copy");
  flags
      .add_option("--gestures", options.gestures,
                  "The table to draw; by default the copy's name with .csv")
      ->type_name("FILE");
}

}  // namespace syrinx
