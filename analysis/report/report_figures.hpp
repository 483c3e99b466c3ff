// The report's figures, each as the text of an SVG file.
#pragma once

#include "analysis/report/experiment_summary.hpp"

namespace syrinx {

/// Empty if there is no pitch.
std::string pitch_figure(const std::string& title, const ExperimentSummary& summary,
                         const PitchCourse& course);
/// One measure, or the chances at one branch point. Empty if no day has any.
std::string measures_figure(const std::string& title, const ExperimentSummary& summary,
                            std::span<const MeasureCourse> courses);
/// Empty if nothing could be measured.
std::string after_effect_figure(const std::string& title, const AfterEffect& effect);
std::string trials_figure(const std::string& title, const ExperimentSummary& summary);
/// One on pitch is beside the mean pitch. Empty if there never was one.
std::string threshold_figure(const std::string& title, const ExperimentSummary& summary,
                             const SyllableSummary& syllable, const PitchCourse& course);
std::string hit_rate_figure(const std::string& title, const ExperimentSummary& summary,
                            const SyllableSummary& syllable);
std::string songs_figure(const std::string& title, const ExperimentSummary& summary);
/// Empty if no noise was played.
std::string noise_figure(const std::string& title, const ExperimentSummary& summary);
/// What was sung above what was played. Empty if there are none. Sound that cannot be read is added
/// to `damage`.
std::string examples_figure(const std::string& title, std::vector<ScannedRendition> examples,
                            std::vector<std::string>& damage);

}  // namespace syrinx
