// What stays the same through a song: γ, the trachea, and the cavity at rest.
#pragma once

#include <optional>

#include "analysis/measure/analysis.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

/// The harmonics of one steady moment.
struct HarmonicSample {
  double hz;
  std::vector<float> powers;
  std::vector<float> floors;  ///< Under which each cannot be measured.
};

/// Up to 40, spread over all of its notes.
std::vector<HarmonicSample> harmonic_samples(SoundReader& reader, const Analysis& analysis);

/// The least γ that sings this pitch with labia that are quick to start.
double lowest_gamma_for(double highest_hz);
/// Unless they name a γ, with the paper's; or with the least that reaches the pitch, if that is
/// more.
SettingList with_usual_gamma(SettingList given, double highest_hz);

/// The voice whose harmonics are most like these. What `given` names is held as it is, and what the
/// song does not show stays near its default. Empty if there are too few.
std::optional<VoiceSettings> fit_organ(std::span<const HarmonicSample> samples, double highest_hz,
                                       const SettingList& given);
inline std::optional<VoiceSettings> fit_organ(SoundReader& reader, const Analysis& analysis,
                                              const SettingList& given) {
  return fit_organ(harmonic_samples(reader, analysis), analysis.highest_hz(), given);
}

/// A pure whistle is fitted best by a tract that is shut to its harmonics, and nearly so to the
/// note. Such a one would amplify any jitter, and bands can make a whistle pure without it.
std::optional<VoiceSettings> unless_faint(const std::optional<VoiceSettings>& organ,
                                          std::span<const HarmonicSample> samples,
                                          const SettingList& given);

}  // namespace syrinx
