#include "analysis/syllables/steady_pitch.hpp"

#include <algorithm>

#include "analysis/measure/sound_reader.hpp"
#include "analysis/measure/statistics.hpp"
#include "analysis/syllables/kind_examples.hpp"
#include "server/dsp/filters.hpp"
#include "server/experiment/window_pitch.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_surveyed = 60;
constexpr double stretch_step_ms = 2, shortest_stretch_ms = 8, latest_stretch_ms = 300;
/// Ahead of the onset, for the filter to settle in.
constexpr std::int64_t survey_lead_ms = 20;

/// With no band, so many renditions must agree to within `same_note_cents`. And with one, nine in
/// ten must lie within `widest_scatter_cents`.
constexpr double same_note_cents = 100, least_agreeing_share = 0.6, widest_scatter_cents = 110;
constexpr double least_usual_periodicity = 0.6;

/// What each is worth, in cents of scatter: a slope turns an error of timing into one of pitch, and
/// a late decision leaves less of the syllable to alter.
constexpr double cost_of_roughness = 200, cost_of_a_late_ms = 0.3, steepest_cents = 100;

double cents_apart(double hz, double other_hz) {
  return hz > 0 && other_hz > 0 ? 1200 * std::abs(std::log2(hz / other_hz)) : INFINITY;
}

/// The median of the most that agree; or 0 if they are too few.
double usual_hz(const std::vector<double>& all) {
  std::vector<double> most;
  for (const double centre : all) {
    std::vector<double> near;
    std::ranges::copy_if(all, std::back_inserter(near),
                         [&](double hz) { return cents_apart(hz, centre) < same_note_cents; });
    if (near.size() > most.size()) most = std::move(near);
  }
  const bool agree =
      static_cast<double>(most.size()) >= least_agreeing_share * static_cast<double>(all.size());
  return agree ? quantile(most, 0.5) : 0;
}

/// As the daemon hears it.
std::vector<float> heard_sound(const Sung& sung, double ms) {
  std::vector<float> sound =
      resampled(sound_of(sung, -survey_lead_ms / 1000.0, (ms + 2 * survey_lead_ms) / 1000),
                training_rate, analysis_rate);
  Highpass rumble(pitch_rumble_hz, analysis_rate);
  for (float& sample : sound) sample = static_cast<float>(rumble(sample));
  sound.erase(sound.begin(), sound.begin() + survey_lead_ms * samples_per_ms);
  return sound;
}

std::span<const float> part_in(std::span<const float> sound, Trigger::Span span) {
  return sound.first(std::lround(span.to_ms) * samples_per_ms)
      .subspan(std::lround(span.from_ms) * samples_per_ms);
}

void choose_steadiest(std::span<const std::vector<float>> sounds, double moment_ms,
                      PitchSurvey& survey) {
  std::vector<double> usual(survey.stretches.size());
  std::ranges::transform(survey.stretches, usual.begin(), usual_hz, &PitchSurvey::Stretch::hz);
  double least_cost = INFINITY;
  for (std::size_t i = 0; i < usual.size(); ++i) {
    const Trigger::Span span = survey.stretches[i].span;
    double cost = cost_of_a_late_ms * std::max(span.to_ms - moment_ms, 0.0);
    for (const std::size_t beside :
         {i - std::min<std::size_t>(i, 1), std::min(i + 1, usual.size() - 1)})
      cost += std::min(cents_apart(usual[i], usual[beside]), steepest_cents) / 2;
    if (usual[i] == 0 || cost >= least_cost) continue;
    std::vector<double> away;
    std::vector<float> periodicities;
    std::vector<double> slopes;
    for (const std::vector<float>& sound : sounds) {
      const auto pitch_of = [&](std::span<const float> part) {
        return window_pitch(part, analysis_rate, band_around(usual[i]), usual[i]);
      };
      const std::span whole = part_in(sound, span);
      away.push_back(cents_apart(pitch_of(whole).hz, usual[i]));
      const Pitch early = pitch_of(whole.first(2 * whole.size() / 3));
      const Pitch late = pitch_of(whole.last(2 * whole.size() / 3));
      periodicities.push_back(std::min(early.periodicity, late.periodicity));
      slopes.push_back(std::min(cents_apart(early.hz, late.hz), steepest_cents));
    }
    const double scatter = quantile(away, 0.9);
    const double periodicity = quantile(periodicities, 0.5);
    cost += scatter + quantile(slopes, 0.75) / 2 + cost_of_roughness * (1 - periodicity);
    if (scatter > widest_scatter_cents || periodicity < least_usual_periodicity ||
        cost >= least_cost)
      continue;
    least_cost = cost;
    survey.steadiest = {span, std::round(usual[i])};
    survey.scatter_cents = scatter;
  }
}

}  // namespace

PitchSurvey survey_pitch(const DetectorModel::Kind& kind, std::span<const LabelledSong> songs) {
  const std::vector<Sung> renditions = renditions_of(kind.label, songs, most_surveyed);
  std::vector<double> lengths_ms;
  lengths_ms.reserve(renditions.size());
  for (const Sung& sung : renditions)
    lengths_ms.push_back(1000 * (sung.label->offset_s - sung.label->onset_s));
  const double last_ms =
      std::clamp(std::floor(quantile(lengths_ms, 0.1)), shortest_stretch_ms, latest_stretch_ms);
  const double stretch_ms = std::clamp(last_ms - 4, shortest_stretch_ms, usual_pitch_span_ms);

  std::vector<std::vector<float>> sounds;
  sounds.reserve(renditions.size());
  for (const Sung& sung : renditions) sounds.push_back(heard_sound(sung, last_ms));
  PitchSurvey survey{.label = kind.label, .example = sounds[sounds.size() / 2]};
  for (int i = 0; i * stretch_step_ms + stretch_ms <= last_ms; ++i) {
    PitchSurvey::Stretch& stretch = survey.stretches.emplace_back();
    stretch.span = {i * stretch_step_ms, i * stretch_step_ms + stretch_ms};
    for (const std::vector<float>& sound : sounds)
      stretch.hz.push_back(window_pitch(part_in(sound, stretch.span), analysis_rate).hz);
  }
  choose_steadiest(sounds, kind.moment_ms, survey);
  return survey;
}

}  // namespace syrinx
