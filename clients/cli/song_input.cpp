#include "clients/cli/song_input.hpp"

#include "analysis/measure/statistics.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {

namespace {

/// Whether its quietest tenth is within 22 dB of its loudest.
bool is_noisy(const Analysis& analysis) {
  return !analysis.envelope.empty() && quantile(analysis.envelope, 0.1) > 0.006 * analysis.loud;
}

}  // namespace

HeardSong::HeardSong(const Path& path, const Excerpt& excerpt, const std::optional<Band>& band,
                     Report& report, const Progress& progress, RoughPitch rough)
    : recording(path, excerpt),
      cleared_(band ? std::make_unique<ClearedSound>(recording, *band, false) : nullptr),
      sound_(std::make_unique<CachedSound>(cleared_ ? static_cast<SoundReader&>(*cleared_)
                                                    : recording)) {
  analysis = analyse(sound(), progress, rough);
  if (is_noisy(analysis)) {
    auto cleared = std::make_unique<ClearedSound>(recording, band.value_or(Band{}), true);
    auto cleared_sound = std::make_unique<CachedSound>(*cleared);
    Analysis of_cleared = analyse(*cleared_sound, {}, rough);
    // Of noise alone, next to nothing is left. Of a song with no pause, nearly everything is.
    is_cleared = of_cleared.loud > 0.02 * analysis.loud && !is_noisy(of_cleared);
    if (is_cleared) {
      sound_ = std::move(cleared_sound);
      cleared_ = std::move(cleared);
      analysis = std::move(of_cleared);
    }
  }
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
}

}  // namespace syrinx
