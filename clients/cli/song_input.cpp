#include "clients/cli/song_input.hpp"

#include "protocol/bad_input.hpp"

namespace syrinx {

Analysis analyse_song(Recording& recording, Report& report, const Progress& progress) {
  Analysis analysis = analyse(recording, progress);
  const auto refuse = [&](const char* reason) {
    std::string flaws;
    for (const std::string& flaw : recording.flaws()) flaws += '\n' + flaw;
    throw BadInput("{}: {}{}", recording.name(), reason, flaws);
  };
  constexpr float silence = 1e-9F;  // A 16-bit file's last bit.
  if (analysis.loud < silence) refuse("it is silent");
  if (std::ranges::none_of(analysis.instants, &Instant::voiced))
    refuse("it holds no song: expected a sound with a pitch, clear of the background");
  report.add_warnings(recording.flaws());
  return analysis;
}

}  // namespace syrinx
