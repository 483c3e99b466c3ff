#include "analysis/report/methods.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "analysis/report/pitch_course.hpp"

namespace syrinx {
namespace {

/// Null is as good as absent.
bool has(const LogLine& table, const std::string& key) {
  return !table.value(key, LogLine()).is_null();
}

std::string text_of(const LogLine& value) {
  if (value.is_number()) return fmt::format("{:g}", value.get<double>());
  return value.is_string() ? value.get<std::string>() : value.dump();
}

const char* describe_playback(const LogLine& settings) {
  if (settings.value("mute", "") == "both") return ". The bird's song was not played back to it.";
  if (settings.value("path", "") == "direct")
    return ". The bird's own sound was played back to it.";
  return ". A synthetic copy of the song was played back to the bird.";
}

std::string describe_target(const LogLine& trigger) {
  if (trigger.value("on", "song") == "osc") return "A trial began at each trigger message.";
  std::string text = has(trigger, "label") ? "The target was syllable " + text_of(trigger["label"])
                                           : "The target was any syllable";
  if (const auto after = trigger.value("after", std::vector<std::string>()); !after.empty())
    text += fmt::format(", after {}", fmt::join(after, " "));
  if (has(trigger, "repeat")) text += ", at repeat " + text_of(trigger["repeat"]);
  if (has(trigger, "syllable")) text += ", at place " + text_of(trigger["syllable"]) + " of a bout";
  if (has(trigger, "pitch_to_ms"))
    text += fmt::format(", with its pitch measured from {} to {} ms after its onset",
                        text_of(trigger.at("pitch_from_ms")), text_of(trigger["pitch_to_ms"]));
  else if (has(trigger, "after_onset_ms"))
    text += fmt::format(", judged {} ms after its onset", text_of(trigger["after_onset_ms"]));
  if (has(trigger, "max_hz"))
    text += fmt::format(", between {} and {} Hz", text_of(trigger.at("min_hz")),
                        text_of(trigger["max_hz"]));
  for (const char* side : {"above", "below"}) {
    if (const std::string key = fmt::format("pitch_{}_hz", side); has(trigger, key))
      text += fmt::format(". A trial began if the pitch was {} {} Hz", side, text_of(trigger[key]));
    if (const std::string key = fmt::format("pitch_{}_percentile", side); has(trigger, key))
      text +=
          fmt::format(". A trial began if the pitch was {} percentile {} of the last {} renditions",
                      side, text_of(trigger[key]), text_of(trigger.at("window")));
  }
  if (has(trigger, "threshold_moves")) text += ", a threshold that never moved back";
  return text + '.';
}

std::string describe_alteration(const LogLine& alteration) {
  std::vector<std::string> parts;
  for (const auto& [key, value] : alteration.items()) {
    if (key == "mask_rms")
      parts.push_back(
          fmt::format("noise at {:.1f} dBFS RMS", 20 * std::log10(value.get<double>())));
    else if (key == "shift_cents")
      parts.push_back(fmt::format("a pitch shift of {:+g} cents", value.get<double>()));
    else if (key == "delay_ms")
      parts.push_back(fmt::format("a delay of {} ms", text_of(value)));
    else if (key == "stimuli")
      parts.push_back(fmt::format("a recorded sound, from a set of {}", value.size()));
    else
      parts.push_back(fmt::format("{} = {}", key, text_of(value)));
  }
  return parts.empty() ? "nothing" : fmt::to_string(fmt::join(parts, " with "));
}

std::string describe_trials(const LogLine& experiment) {
  std::vector<std::string> alterations;
  for (const LogLine& each : experiment.at("alterations"))
    alterations.push_back(describe_alteration(each));
  std::vector<std::string> phases;
  for (const LogLine& phase : experiment.at("phases")) {
    std::string& text = phases.emplace_back(text_of(phase.at("kind")));
    if (has(phase, "trials")) text += fmt::format(" ({} trials)", text_of(phase["trials"]));
    if (has(phase, "seconds"))
      text += fmt::format(" ({:.3g} hours)", phase["seconds"].get<double>() / 3600);
  }
  return fmt::format(
      "A trial applied {}, {}. Of the trials, {:g}% were drawn at random (seed {}) as catch "
      "trials, "
      "which altered nothing. The phases were: {}.",
      fmt::join(alterations, ", or at random "),
      has(experiment, "until") ? "to the end of the " + text_of(experiment["until"])
                               : "for " + text_of(experiment.at("duration_ms")) + " ms",
      100 * experiment.at("catch_share").get<double>(), experiment.at("seed").dump(),
      fmt::join(phases, ", "));
}

}  // namespace

std::string methods_paragraph(const LogLine& setup) {
  if (!has(setup, "experiment")) return "The record does not say how this experiment was set up.";
  const LogLine& daemon = setup.at("daemon");
  const LogLine& experiment = setup.at("experiment");
  std::string text = fmt::format("Feedback was controlled by Syrinx {}, at {} Hz",
                                 daemon.value("version", ""), text_of(daemon.at("rate")));
  if (has(daemon, "block")) text += " in periods of " + text_of(daemon["block"]) + " frames";
  text += describe_playback(setup.at("settings"));
  if (has(experiment, "detector"))
    text +=
        fmt::format(" Syllables were recognised in real time by a neural network ({}, SHA-256 {}).",
                    Path(text_of(experiment["detector"].at("file"))).filename().string(),
                    text_of(experiment["detector"].at("sha256")).substr(0, 12));
  for (const LogLine& trigger :
       experiment.value("triggers", LogLine::array({experiment.at("trigger")})))
    text += ' ' + describe_target(trigger);
  return fmt::format(
      "{} {} A bout ended after {} ms with no syllable. Pitch is given as each day's mean, in "
      "cents "
      "from the mean of the baseline days, without renditions over {:g} cents from their day's "
      "median. Its 95% intervals use Student's t, with the larger of the variance between bouts "
      "and "
      "the pooled variance of the days about a straight line through each phase.",
      text, describe_trials(experiment), text_of(experiment.at("trigger").at("bout_gap_ms")),
      furthest_pitch_cents);
}

}  // namespace syrinx
