// The report's figures, each as the text of an SVG file.
#pragma once

#include "analysis/report/bird_summary.hpp"

namespace syrinx {

std::string pitch_figure(const BirdSummary& bird, const PitchCourse& course);
/// Beside the mean pitch. Empty if there never was one.
std::string threshold_figure(const BirdSummary& bird, const SyllableSummary& syllable,
                             const PitchCourse& course);
std::string hit_rate_figure(const BirdSummary& bird, const SyllableSummary& syllable);
std::string songs_figure(const BirdSummary& bird);
/// Empty if no noise was played.
std::string noise_figure(const BirdSummary& bird);
/// What was sung above what was played. Empty if there are none. Sound that cannot be read is added
/// to `damage`.
std::string examples_figure(std::vector<Rendition> examples, std::vector<std::string>& damage);

}  // namespace syrinx
