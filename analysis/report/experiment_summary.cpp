#include "analysis/report/experiment_summary.hpp"

#include <fmt/core.h>

#include <utility>

#include <algorithm>
#include "server/dsp/uniform_draw.hpp"

namespace syrinx {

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
  if (label.empty()) return is_bystander ? "The syllables that were no target" : "The target";
  if (is_bystander) return fmt::format("Syllable {}", label);
  return fmt::format("Syllable {}, the target of trigger {}", label, trigger);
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
  if (std::exchange(summary.last_bout, sung.bout) != sung.bout) {
    ++today.songs;
  } else if (!label.empty()) {
    ExperimentSummary::Successors& after = summary.transitions[phase][summary.last_label];
    const bool is_hidden = rendition.follows_masking || summary.last_was_masked;
    ++(is_hidden ? after.hidden : after.counts[label]);
  }
  summary.last_label = label;
  summary.last_was_masked = rendition.masked && rendition.follows_masking;
  summary.effects.add(sung);

  SyllableSummary& syllable = summary.syllables[{rendition.trigger == 0, label, rendition.trigger}];

  const std::vector<Trigger>& triggers = sung.experiment->setup.experiment->triggers;
  if (rendition.masked)
    syllable.pitches.add_masked(date, phase, std::ranges::any_of(triggers, [](const Trigger& each) {
                                  return each.pitch.has_value();
                                }));
  if (rendition.masked && !rendition.met) return;
  SyllableSummary::Day& day = syllable.days[date];
  ++day.renditions;
  day.met += rendition.met ? 1 : 0;
  day.hits += rendition.is_hit ? 1 : 0;
  day.thresholds += rendition.threshold_hz > 0 ? 1 : 0;
  day.threshold_sum_hz += rendition.threshold_hz;
  const Trigger& trigger = triggers.front();
  syllable.has_only_trials = syllable.has_only_trials || (sung.experiment->daemon.format == 1 &&
                                                          trigger.pitch && !trigger.judged_ms);
  if (!rendition.masked)
    syllable.pitches.add(
        date, phase,
        {rendition.hz, sung.bout, sung.within != nullptr ? sung.within->serial : 0,
         rendition.is_catch || (sung.within != nullptr && sung.within->trial.is_catch)});
  if (rendition.is_hit) syllable.hits.offer(sung);
  if (rendition.trigger > 0 && !rendition.met) syllable.misses.offer(sung);
}

void ExperimentSummaries::on_trial(const ScannedTrial& trial) {
  ExperimentSummary& summary = summaries_[trial.experiment];
  ExperimentSummary::Day& day = summary.days[trial.time.date()];
  ++summary.trials;
  ++day.trials;
  if (!trial.trial.is_hit) return;
  ++day.hits;
  if (const auto& echo = trial.echo) {
    ++summary.sought_trials;
    if (echo->loop_ms) day.loop_ms.push_back(static_cast<float>(*echo->loop_ms));
    if (echo->heard_db) day.heard_db.push_back(static_cast<float>(*echo->heard_db));
  }
  if (const auto& stimulus = trial.trial.stimulus; stimulus && stimulus->rate > 0)
    day.stimulus_s += static_cast<double>(stimulus->frames) / stimulus->rate;
}

}  // namespace syrinx
