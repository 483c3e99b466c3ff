#include "analysis/report/experiment_summary.hpp"

#include <fmt/core.h>

#include <utility>

#include <algorithm>
#include "server/dsp/uniform_draw.hpp"

namespace syrinx {

namespace {

void add_measures(const ScannedRendition& sung, SyllableSummary& syllable) {
  const event::Rendition& rendition = sung.rendition;
  const MeasureSamples::Place place = MeasureSamples::Place::of(sung);
  const auto add_to = [&](MeasureSamples& samples, Feature feature, bool is_masked) {
    if (const std::optional<double> value = rendition.measure(feature))
      samples.add(place, *value);
    else if (is_masked)
      samples.add_hidden(place);
    else if (feature != Feature::interval)
      samples.add_unclear(place);
  };
  add_to(syllable.durations, Feature::duration, rendition.masked || rendition.end_masked);
  add_to(syllable.levels, Feature::level, rendition.masked || rendition.end_masked);
  if (rendition.feature == Feature::interval)
    add_to(syllable.intervals, Feature::interval, rendition.masked || rendition.follows_masking);
}

}  // namespace

void SyllableSummary::Examples::offer(const ScannedRendition& sung) {
  if (!sung.sung && !sung.heard) return;
  ++offered;
  const auto place =
      static_cast<std::size_t>(uniform_draw(1, offered) * static_cast<double>(offered));
  if (kept.size() < most)
    kept.push_back(sung);
  else if (place < most)
    kept[place] = sung;
}

std::string SyllableKey::title() const {
  const std::string within = context.empty() ? "" : ", in context " + context;
  if (label.empty())
    return (is_bystander ? "The syllables that were no target" : "The target") + within;
  if (is_bystander) return fmt::format("Syllable {}{}", label, within);
  return fmt::format("Syllable {}, the target of trigger {}{}", label, trigger, within);
}

SyllableSummary ExperimentSummary::with_baseline(const SyllableKey& key,
                                                 const ExperimentConfig& design) const {
  const auto measures = [&](const SyllableKey& of) {
    const Trigger trigger = of.is_bystander || std::cmp_greater(of.trigger, design.triggers.size())
                                ? Trigger{}
                                : design.triggers[of.trigger - 1];
    return std::tuple{of.label,
                      of.is_bystander,
                      trigger.pitch_span,
                      trigger.band,
                      trigger.judged_ms,
                      trigger.syllable,
                      trigger.repeat,
                      trigger.after,
                      trigger.after_pattern,
                      trigger.interval_from};
  };
  SyllableSummary own = syllables.at(key);
  for (const auto& [other_key, other] : syllables) {
    if (other_key.context == key.context || measures(other_key) != measures(key)) continue;
    own.pitches.borrow_baseline_of(other.pitches);
    for (const auto samples :
         {&SyllableSummary::durations, &SyllableSummary::levels, &SyllableSummary::intervals})
      (own.*samples).borrow_baseline_of(other.*samples);
  }
  return own;
}

void ExperimentSummaries::on_line(const LogLine& line, const LocalTime& time,
                                  const ScannedRuns& runs) {
  dose_.on_line(line, time, runs);
  if (line.as<event::TriggerIgnored>() == nullptr) return;
  if (const auto run = runs.find(line.run); run != runs.end() && run->second.experiment != nullptr)
    ++summaries_[run->second.experiment].days[time.date()].unanswered;
}

void ExperimentSummaries::on_joined(const ScannedRun& run, const LocalTime& time) {
  summaries_[run.experiment].days[time.date()];
}

void ExperimentSummaries::on_rendition(const ScannedRendition& sung) {
  const event::Rendition& rendition = sung.rendition;
  const Date date = sung.time.date();
  const ExperimentPhase phase{rendition.phase, rendition.phase_kind};
  const std::string label(rendition.label);
  ExperimentSummary& summary = summaries_[sung.experiment];
  ExperimentSummary::Day& today = summary.days[date];
  ++summary.renditions;
  if (std::exchange(summary.last_bout, sung.bout) != sung.bout) ++today.songs;
  summary.order.add(sung);
  summary.effects.add(sung);
  summary.after_effects.add(sung);

  SyllableSummary& syllable = summary.syllables[{rendition.trigger == 0, label, rendition.trigger,
                                                 std::string(rendition.context)}];
  const ExperimentConfig& design = *sung.experiment->setup.experiment;
  if (sung.experiment->daemon.format > 1) add_measures(sung, syllable);
  if (rendition.masked)
    syllable.pitches.add_masked(date, phase, design.has_rule_on(Feature::pitch));
  if (rendition.masked && !rendition.met) return;
  SyllableSummary::Day& day = syllable.days[date];
  ++day.renditions;
  day.met += rendition.met ? 1 : 0;
  day.hits += rendition.is_hit ? 1 : 0;
  day.thresholds += rendition.threshold != 0 ? 1 : 0;
  day.threshold_sum += rendition.threshold;
  syllable.feature = rendition.feature;
  const Trigger& trigger = design.triggers.front();
  syllable.has_only_trials = syllable.has_only_trials || (sung.experiment->daemon.format == 1 &&
                                                          trigger.rule && !trigger.judged_ms);
  // Under a rule, catch trials are drawn from the renditions that met it: no fair sample.
  const bool is_of_catch_trial =
      rendition.is_catch || (sung.within != nullptr && sung.within->trial.is_catch);
  if (!rendition.masked)
    syllable.pitches.add(date, phase,
                         {rendition.hz, sung.bout, sung.within != nullptr ? sung.within->serial : 0,
                          rendition.in_catch_bout || (is_of_catch_trial && !design.has_rule())});
  if (rendition.is_hit) syllable.hits.offer(sung);
  if (rendition.trigger > 0 && !rendition.met) syllable.misses.offer(sung);
}

void ExperimentSummaries::on_trial(const ScannedTrial& trial) {
  ExperimentSummary& summary = summaries_[trial.experiment];
  ExperimentSummary::Day& day = summary.days[trial.time.date()];
  summary.after_effects.add(trial);
  ++summary.trials;
  ++day.trials;
  if (!trial.trial.is_hit) return;
  ++day.hits;
  if (const auto& echo = trial.echo) {
    ++summary.sought_trials;
    if (echo->loop_ms) day.loop_ms.push_back(static_cast<float>(*echo->loop_ms));
    if (echo->heard_db) day.heard_db.push_back(static_cast<float>(*echo->heard_db));
  }
  day.stimulus_s += trial.stimulus_s;
}

}  // namespace syrinx
