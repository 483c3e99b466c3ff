#include "analysis/report/methods.hpp"

#include <fmt/ranges.h>

#include <cmath>

#include "analysis/measure/statistics.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {
namespace {

const char* describe_playback(const VoiceSettings& settings) {
  if (direct_gain(settings.alteration()) == 0) return "The bird's song was not played back to it.";
  if (settings.is_direct()) return "The bird's own sound was played back to it.";
  return "A synthetic copy of the song was played back to the bird.";
}

std::string describe_prompt(const Trigger& trigger) {
  std::string text = "A trial began at each trigger message";
  if (trigger.on == Prompt::input) text = "A trial began at each press of a key";
  if (trigger.on == Prompt::timer)
    text = fmt::format("A trial began every {:g} s", trigger.every_s);
  return text +
         (trigger.spares_song
              ? ", but only in a pause of the bird's song, and it was cut short if the bird sang."
              : ".");
}

std::string describe_rule(const Trigger& trigger, const ThresholdRule& rule) {
  std::string measure = "its " + std::string(name_of(rule.feature));
  if (rule.feature == Feature::pitch) measure = "the pitch";
  if (rule.feature == Feature::interval)
    measure = fmt::format("the time from the onset of {} to its own",
                          trigger.interval_from.empty() ? "the syllable before"
                                                        : "syllable " + trigger.interval_from);
  return fmt::format(
      ". A trial began if {} was {} {}{}", measure, rule.above ? "above" : "below",
      rule.is_percentile
          ? fmt::format("percentile {:g} of the last {} renditions", rule.value, trigger.window)
          : fmt::format("{:g} {}", rule.value, facts_of(rule.feature).symbol),
      rule.one_way
          ? ", a threshold that moved back during training by no more than its sampling error"
          : "");
}

std::string describe_context(const Context& context) {
  std::string text = " Context " + context.name + " was in force";
  if (context.by_cue) text += " while its cue was given";
  if (!context.phases.empty())
    text += fmt::format(" in phase {}", fmt::join(context.phases, " and "));
  for (const DaySpan span : context.hours) text += " at " + span.text();
  if (context.bouts) text += fmt::format(" for {} songs at a turn", *context.bouts);
  return text + '.';
}

std::string describe_target(const Trigger& trigger) {
  if (!trigger.follows_song()) return describe_prompt(trigger);
  std::string text = trigger.label.empty() ? "The target was any syllable"
                                           : "The target was syllable " + trigger.label;
  if (!trigger.context.empty()) text += " in context " + trigger.context;
  if (!trigger.after.empty()) text += fmt::format(", after {}", fmt::join(trigger.after, " "));
  if (!trigger.after_pattern.empty()) text += ", after the pattern " + trigger.after_pattern;
  if (trigger.repeat) text += fmt::format(", at repeat {}", *trigger.repeat);
  if (trigger.syllable) text += fmt::format(", at place {} of a bout", *trigger.syllable);
  if (trigger.pitch_span && trigger.pitch_span->to_ms > 0)
    text += fmt::format(", with its pitch measured from {:g} to {:g} ms after its onset",
                        trigger.pitch_span->from_ms, trigger.pitch_span->to_ms);
  else if (trigger.judged_ms)
    text += fmt::format(", judged {:g} ms after its onset", *trigger.judged_ms);
  if (std::isfinite(trigger.band.max_hz))
    text += fmt::format(", between {:g} and {:g} Hz", trigger.band.min_hz, trigger.band.max_hz);
  else if (trigger.band.min_hz > 0)
    text += fmt::format(", above {:g} Hz", trigger.band.min_hz);
  if (trigger.rule) text += describe_rule(trigger, *trigger.rule);
  return text + '.';
}

std::string describe_trials(const ExperimentConfig& experiment) {
  std::vector<std::string> alterations;
  for (std::size_t i = 0; i < experiment.alterations.size(); ++i) {
    const auto stimuli = experiment.stimuli_of.find(i);
    alterations.push_back(
        alteration_words(experiment.alterations[i],
                         stimuli != experiment.stimuli_of.end() ? stimuli->second.size() : 0));
    if (experiment.context_of.contains(i))
      alterations.back() += " in context " + experiment.context_of.at(i);
  }
  std::vector<std::string> phases;
  for (const Phase& phase : experiment.phases) {
    std::string& text = phases.emplace_back(name_of(phase.kind));
    if (phase.trials) text += fmt::format(" ({} trials)", *phase.trials);
    if (phase.seconds) text += fmt::format(" ({:.3g} hours)", *phase.seconds / 3600);
    if (phase.days) text += fmt::format(" ({} days with song)", *phase.days);
  }
  std::string hours;
  for (const DaySpan span : experiment.hours)
    hours += (hours.empty() ? ", daily at " : " and ") + span.text();
  using enum ExperimentConfig::Until;
  std::string length = fmt::format("for {:g} ms", experiment.duration_ms);
  if (experiment.until != duration)
    length = fmt::format("to the end of the {}",
                         ExperimentConfig::until_names[static_cast<std::size_t>(experiment.until)]);
  if (!experiment.start_voice.empty()) length += ", and started voice " + experiment.start_voice;
  std::string more;
  if (experiment.catch_bout_share > 0)
    more += fmt::format(" Of the bouts, {:g}% were drawn at random and left unaltered.",
                        100 * experiment.catch_bout_share);
  if (experiment.quota)
    more += fmt::format(" There were at most {} trials in a {}.", *experiment.quota,
                        hours.empty() ? "day" : "session");
  for (const Context& context : experiment.contexts) more += describe_context(context);
  return fmt::format(
      "A trial applied {}, {}. Of the trials, {:g}% were drawn at random (seed {}) as catch "
      "trials, which altered nothing. The phases were: {}{}.{}",
      fmt::join(alterations, ", or at random "), length, 100 * experiment.catch_share,
      experiment.seed, fmt::join(phases, ", "), hours, more);
}

std::string describe_loop(const ExperimentSummary& summary) {
  if (summary.sought_trials == 0) return "";
  std::vector<float> ms;
  std::vector<float> db;
  for (const auto& [date, day] : summary.days) {
    ms.insert(ms.end(), day.loop_ms.begin(), day.loop_ms.end());
    db.insert(db.end(), day.heard_db.begin(), day.heard_db.end());
  }
  if (ms.empty())
    return " The trials' sound was not found in the microphone, so its latency is unknown.";
  return fmt::format(
      " In {} of {} hits, the sound was found again in the microphone by cross-correlation. The "
      "loop's "
      "latency, from the decision to that sound's return, was {:.2f} ms (median; 5th to 95th "
      "percentile "
      "{:.2f} to {:.2f} ms){}.",
      ms.size(), summary.sought_trials, quantile(ms, 0.5), quantile(ms, 0.05), quantile(ms, 0.95),
      db.empty()
          ? ""
          : fmt::format(", and its median level there was {:.1f} dBFS RMS", quantile(db, 0.5)));
}

}  // namespace

std::string alteration_words(const Alteration& alteration, std::size_t stimuli) {
  std::vector<std::string> parts;
  for (const AlterationField& each : alteration_fields()) {
    const double value = alteration.*each.field;
    if (value != 0)
      parts.push_back(
          fmt::format(fmt::runtime(each.words), each.is_level ? 20 * std::log10(value) : value));
  }
  if (stimuli > 0)
    parts.push_back(stimuli == 1 ? "a recorded sound"
                                 : fmt::format("a recorded sound, from a set of {}", stimuli));
  return parts.empty() ? "nothing" : fmt::to_string(fmt::join(parts, " with "));
}

std::string methods_paragraph(const RecordedExperiment& experiment,
                              const ExperimentSummary& summary) {
  const ExperimentConfig& design = *experiment.setup.experiment;
  std::string text = fmt::format("Feedback was controlled by Syrinx {}, at {} Hz",
                                 experiment.daemon.version, experiment.setup.rate);
  if (experiment.daemon.block > 0)
    text += fmt::format(" in periods of {} frames", experiment.daemon.block);
  text += fmt::format(". {}", describe_playback(*experiment.setup.settings));
  if (const KeptFile* detector = design.detector_file.get())
    text +=
        fmt::format(" Syllables were recognised in real time by a neural network ({}, SHA-256 {}).",
                    Path(detector->name).filename().string(), detector->sha256.substr(0, 12));
  for (const Trigger& trigger : design.triggers) text += ' ' + describe_target(trigger);
  return fmt::format(
      "{} {}{} A bout ended after {:g} ms of silence. Renditions that lay under Syrinx's own sound "
      "in the microphone were left out. Pitch is given as each day's mean, in cents "
      "from the baseline, over the renditions that kept to the baseline's steady notes. Its 95% "
      "intervals allow for the scatter of renditions, bouts and days, and for a slow drift, as "
      "estimated by restricted likelihood about each phase's trend. Lengths, levels, the chances "
      "at "
      "branch points and the counts of repeats are daily means too, with bouts as the unit of "
      "sampling.",
      text, describe_trials(design), describe_loop(summary), design.triggers.front().bout_gap_ms);
}

}  // namespace syrinx
