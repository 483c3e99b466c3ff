// What stays the same through a song: γ, the trachea, and the cavity at rest.
#pragma once

#include <optional>

#include "analysis/measure/analysis.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

/// The voice whose harmonics are most like those of the song's steadiest moments. What `given`
/// names is held as it is, and what the song does not show stays near its default. Empty if the
/// song has too few steady moments.
std::optional<VoiceSettings> fit_organ(SoundReader& reader, const Analysis& analysis,
                                       const SettingList& given);

}  // namespace syrinx
