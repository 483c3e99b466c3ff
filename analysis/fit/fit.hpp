// From a recorded song to the gestures and the voice that copy it.
#pragma once

#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// The papers' tract has a tube and one cavity. The moving one has 16 bands more, and breath.
enum class FittedTract : std::uint8_t { papers, moving };

struct Copy {
  Signal gestures;  ///< At 1 kHz, and as long as the song.
  VoiceSettings voice;
  bool organ_is_default;  ///< The song showed too little of one.
};

/// Throws BadInput for settings under which no fit can be made.
void check_fit_settings(const SettingList& given);

/// With no more digits than matter; or, with no organ, what was given.
VoiceSettings rounded_organ(const std::optional<VoiceSettings>& organ, const SettingList& given);

/// The analysis must be that of the sound, and have a syllable. What `given` names is held as it
/// is.
Copy fit(SoundReader& reader, const Analysis& analysis, const SettingList& given = {},
         FittedTract tract = FittedTract::moving, const Progress& progress = {});

}  // namespace syrinx
