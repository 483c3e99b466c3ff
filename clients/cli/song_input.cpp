#include "clients/cli/song_input.hpp"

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

}  // namespace syrinx
