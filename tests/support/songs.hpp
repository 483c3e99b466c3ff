// Sounds whose pitch and gestures are known, for the analysis to find again.
#pragma once

#include <functional>
#include <vector>

#include "analysis/calibrate/surrogate.hpp"
#include "server/engine/settings.hpp"

namespace syrinx::test {

using Contour = std::function<double(double seconds)>;

/// Sines at the multiples of a pitch, with 100 ms of silence on each side. The contour's time
/// starts with the sound. It uses nothing of the product.
std::vector<float> harmonic_tone(const Contour& hz, const std::vector<double>& amplitudes,
                                 double seconds);

/// Adds white noise, so many dB under the RMS of the sound's loudest 10 ms.
std::vector<float> in_noise(std::vector<float> sound, double snr_db);

/// Sweeps that cover 500 Hz to 6 kHz between them, at 1000 frames a second of `pitch:gain`.
Signal scales();

/// A surrogate rig's recording of `scales`.
Signal rig_recording(const SurrogateRig& rig = {});
/// Settings that roughly suit it.
SettingList rig_calibration();

std::vector<float> sung(const Signal& gestures, const VoiceSettings& voice = {});
Analysis analysis_of(std::span<const float> sound);
/// One pass, from its start.
std::vector<float> all_of_sound(SoundReader& reader);

}  // namespace syrinx::test
