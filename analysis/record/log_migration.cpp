// Format 1 logs a rendition ahead of its trial, and says in neither whether the trial was a hit.
// With no detector it logs a `pitch` for a timed pitch rule, and for other rules the trial alone.
#include "analysis/record/log_migration.hpp"

#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/text.hpp"
#include "server/dsp/frames.hpp"
#include "server/experiment/own_sound.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

/// Its rate stands only in the name of its copy: stimuli/HASH-RATE[-reversed].wav
void add_stimulus_rate(Json& stimulus) {
  const std::string copy = stimulus.at("copy");
  stimulus["rate"] = parse_number(split(split(copy, '-').at(1), '.').front()).value_or(0);
}

}  // namespace

void LogMigration::upgrade_fields(Json& json) {
  const std::string event = json.at("event");
  if (event == "log") is_format_1_ = json.at("format") == 1;
  if (!is_format_1_) return;
  if (json.contains("experiment") && !json["experiment"].contains("triggers"))
    json["experiment"]["triggers"] = Json::array({json["experiment"].at("trigger")});
  if (json.contains("settings")) json["settings"].emplace("sound_timbre", "fixed");
  if (event == "pitch")
    json.update({{"event", "rendition"}, {"trigger", 1}, {"onset_frame", json.at("frame")}});
  if (event == "pitch" || event == "rendition") json.update({{"phase", 0}, {"kind", ""}});
  if (event == "trial") json["hit"] = false;
  if (event == "trial" && json.contains("stimulus")) add_stimulus_rate(json["stimulus"]);
}

void LogMigration::pass(LogLine line) {
  if (line.as<event::DeviceLost>() != nullptr) has_device_ = false;
  if (line.as<event::DeviceBack>() != nullptr) has_device_ = true;
  if (const event::RunSetup* setup = line.setup(); setup != nullptr && is_format_1_) {
    runs_[line.run].setup = *setup;
    runs_[line.run].settings = *setup->settings;
  }
  const auto found = runs_.find(line.run);
  if (found == runs_.end()) {
    take_(line);
    return;
  }
  Run& run = found->second;
  if (line.as<event::Trial>() != nullptr) {
    pass_trial(std::move(line), run);
    return;
  }
  if (auto* rendition = std::get_if<event::Rendition>(&line.what)) {
    pass_rendition(run);
    rendition->phase = run.phase.phase;
    rendition->phase_kind = run.phase.kind;
    mark_masking(*rendition, run);
    run.rendition = std::move(line);
    return;
  }
  if (line.as<event::Closing>() != nullptr || line.as<event::RunEnded>() != nullptr)
    pass_rendition(run);
  if (line.as<event::TrialEnded>() != nullptr && std::exchange(run.plays_noise, false))
    run.own_sound_ends = std::max(run.own_sound_ends, line.frame.value_or(0));
  if (const auto* began = line.as<event::PhaseBegan>()) run.phase = *began;
  if (const auto* changed = line.as<event::Changed>()) run.settings.apply(changed->assignment);
  if (const auto* howl = line.as<event::Howl>()) run.howl_cut_db = howl->cut_db;
  take_(line);
}

void LogMigration::finish() {
  for (auto& [id, run] : runs_) pass_rendition(run);
}

void LogMigration::pass_trial(LogLine line, Run& run) {
  auto& trial = std::get<event::Trial>(line.what);
  const ExperimentConfig* experiment = run.setup.experiment.get();
  run.phase = {trial.phase, trial.phase_kind};
  trial.play_on({run.settings.alteration(), run.howl_cut_db, outlet_of(run),
                 experiment != nullptr && !experiment->start_voice.empty()});
  run.plays_noise = trial.is_hit && trial.added.mask_rms > 0;
  if (trial.is_hit && trial.stimulus)
    run.own_sound_ends = line.frame.value_or(0) + trial.stimulus->frames;
  if (run.rendition && run.rendition->frame != line.frame) pass_rendition(run);
  if (!run.rendition && experiment != nullptr && experiment->follows_song() && trial.bout > 0) {
    // At a syllable's first instant, or as it crosses a threshold, it has no pitch of its own yet.
    event::Rendition rendition{trial, line.frame.value_or(0)};
    if (experiment->triggers.front().judged_ms.value_or(0) == 0) rendition.hz = 0;
    rendition.trigger = 1;
    rendition.met = true;
    run.rendition.emplace(line).what = rendition;
  }
  if (run.rendition) {
    auto& rendition = std::get<event::Rendition>(run.rendition->what);
    const double hz = rendition.hz;
    static_cast<event::Judgement&>(rendition) = static_cast<const event::Judgement&>(trial);
    rendition.hz = hz;
  }
  take_(line);
  pass_rendition(run);
}

/// It knew neither its loop nor where a syllable ended, so this goes by the time alone.
void LogMigration::mark_masking(event::Rendition& rendition, Run& run) {
  const Frame ends = run.own_sound_ends + frames_in_ms(presumed_loop_ms, run.setup.rate);
  const bool has_sounded = run.own_sound_ends > 0;
  rendition.masked = run.plays_noise || (has_sounded && ends >= rendition.onset);
  rendition.follows_masking =
      rendition.syllable > 1 && (rendition.masked || (has_sounded && ends >= run.last_onset));
  run.last_onset = rendition.onset;
}

void LogMigration::pass_rendition(Run& run) {
  if (const std::optional<LogLine> line = std::exchange(run.rendition, std::nullopt)) take_(*line);
}

/// It did not log who listened. So a daemon with no card is taken to have had a listener.
Unheard LogMigration::outlet_of(const Run& run) const {
  if (run.setup.clock != "card") return Unheard::no;
  if (run.settings.output == no_output) return Unheard::no_speaker;
  return has_device_ ? Unheard::no : Unheard::no_device;
}

}  // namespace syrinx
