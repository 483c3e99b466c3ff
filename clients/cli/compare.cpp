// `compare`: a copy against its song.
#include "clients/cli/pictures.hpp"
#include "clients/cli/report.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {

Analysis analyse_song(Recording& recording, Report& report, const Progress& progress) {
  Analysis analysis = analyse(recording, progress);
  std::ranges::move(recording.flaws(), std::back_inserter(report.warnings));
  constexpr float silence = 1e-9F;  // A 16-bit file's last bit.
  if (analysis.loud < silence) throw BadInput("{}: it is silent", recording.name());
  if (std::ranges::none_of(analysis.instants, &Instant::voiced))
    throw BadInput("{}: it holds no song: expected a sound with a pitch, clear of the background",
                   recording.name());
  return analysis;
}

Report compare(const Options& options) {
  const Path song_path = options.inputs[0];
  const Path copy_path = options.inputs[1];
  const std::optional<Path> picture = picture_path(options, copy_path, ".compare.png");
  Report report;
  Recording song(song_path, options.excerpt);
  Recording copy(copy_path, {});
  const Analysis of_song = analyse_song(song, report);
  const Analysis of_copy = analyse(copy);
  std::ranges::move(copy.flaws(), std::back_inserter(report.warnings));
  if (of_copy.syllables.empty()) report.warnings.push_back(copy.name() + ": it is silent");
  if (std::abs(of_song.ms() - of_copy.ms()) > 50) {
    report.warnings.push_back(
        fmt::format("the song lasts {} ms and the copy {} ms; they are compared from their starts",
                    of_song.ms(), of_copy.ms()));
  }

  const Comparison comparison = compare(of_song, of_copy);
  if (comparison.frames == 0)
    throw BadInput("{}: none of its loud frames has a pitch to compare", song.name());
  report.describe_comparison(comparison);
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
                {{{"Song", song_path.filename(), &song, &of_song},
                  {"Copy", copy_path.filename(), &copy, &of_copy}},
                 gestures ? &*gestures : nullptr,
                 {},
                 describe_distances(comparison),
                 options.excerpt.from_s},
                report);
  return report;
}

}  // namespace syrinx
