#include "clients/cli/rehearsal_log.hpp"

#include <fmt/ranges.h>

#include "analysis/measure/statistics.hpp"
#include "protocol/text.hpp"
#include "server/record/log_line.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_trials_shown = 40;

void keep_last(std::deque<float>& kept, std::span<const float> more, double count) {
  kept.insert(kept.end(), more.begin(), more.end());
  kept.erase(kept.begin(),
             kept.end() - std::min<std::ptrdiff_t>(std::ssize(kept), std::lround(count)));
}

}  // namespace

void RehearsalLog::add_event(const Event& event) {
  const double time_s = static_cast<double>(event.at) / rate_;
  if (const auto* sung = std::get_if<event::Rendition>(&event.what)) add_rendition(*sung, time_s);
  if (const auto* trial = std::get_if<event::Trial>(&event.what)) add_trial(*trial, time_s);
  if (const auto* ended = std::get_if<event::TrialEnded>(&event.what)) {
    figure_.trials.back().to_s = time_s;
    limited_db_ = std::max(limited_db_, ended->limited_db);
  }
  if (const auto* heard = std::get_if<event::TrialHeard>(&event.what);
      heard != nullptr && heard->loop_ms)
    loop_ms_.push_back(*heard->loop_ms);
  if (const auto* resting = std::get_if<event::Resting>(&event.what)) rests_.insert(resting->cause);
  if (const auto* ignored = std::get_if<event::Ignored>(&event.what))
    own_sounds_ += ignored->cause == event::Ignored::Cause::own_sound ? 1 : 0;
  const std::optional<LogEvent> logged = keeps_events_ ? for_the_log(event) : std::nullopt;
  if (!logged || std::holds_alternative<event::Closing>(*logged)) return;
  events_.emplace_back(json_of(*logged)).update({{"frame", event.at}, {"seconds", time_s}});
}

void RehearsalLog::add_rendition(const event::Rendition& rendition, double time_s) {
  const std::string label(rendition.label);
  if (!label.empty()) ++detected_[label];
  judged_ += rendition.trigger > 0 ? 1 : 0;
  masked_ += rendition.masked ? 1 : 0;
  if (watch_.add(rendition)) watch_warning_ = watch_.warning();
  if (draws_ && (!label.empty() || rendition.trigger > 0))
    figure_.renditions.push_back({time_s, label, rendition.hz, rendition.threshold_hz(),
                                  rendition.trigger > 0, rendition.met});
  show(Interest::rendition, time_s);
}

void RehearsalLog::add_trial(const event::Trial& trial, double time_s) {
  catches_ += trial.is_catch ? 1 : 0;
  if (watch_.add(trial)) watch_warning_ = watch_.warning();
  figure_.trials.push_back({time_s, time_s, trial.is_catch});
  show(Interest::trial, time_s);
  if (figure_.trials.size() > most_trials_shown) return;
  std::vector<std::string> added;
  for (const AlterationField& each : alteration_fields()) {
    if (const double value = trial.added.*each.field; value != 0)
      added.push_back(fmt::format("{} {:.4g}", each.name, value));
  }
  if (trial.stimulus) added.push_back(printable(trial.stimulus->file));
  if (added.empty()) added.emplace_back(trial.is_catch ? "nothing: a catch trial" : "nothing");
  listed_ += fmt::format(
      "{:>6}{:>10.4f}{:>6}{:>10}{:>10}  {:<10}{}\n", figure_.trials.size(), time_s, trial.bout,
      trial.label.empty() ? std::to_string(trial.syllable) : printable(trial.label),
      trial.hz > 0 ? fmt::format("{:.0f}", trial.hz) : "-", name_of(trial.phase_kind),
      fmt::join(added, ", "));
}

void RehearsalLog::show(Interest interest, double time_s) {
  if (interest <= interest_) return;
  interest_ = interest;
  cut_at_s_ = std::max(time_s + 0.6 * excerpt_s, excerpt_s);
}

void RehearsalLog::add_sound(const Signal& input, std::span<const float> output) {
  figure_.seconds += input.seconds();
  if (!draws_) return;
  input_rate_ = input.rate;
  keep_last(sung_, input.channel(Channel::sound), excerpt_s * input_rate_);
  keep_last(heard_, output, excerpt_s * rate_);
  if (figure_.seconds >= cut_at_s_) cut_excerpt();
}

void RehearsalLog::cut_excerpt() {
  cut_at_s_ = INFINITY;
  figure_.excerpt_from_s = std::max(figure_.seconds - excerpt_s, 0.0);
  figure_.sung = resampled(std::vector(sung_.begin(), sung_.end()), input_rate_, analysis_rate);
  figure_.heard = resampled(std::vector(heard_.begin(), heard_.end()), rate_, analysis_rate);
}

TrialsFigure RehearsalLog::take_figure() {
  if (std::isfinite(cut_at_s_)) cut_excerpt();
  return std::move(figure_);
}

void RehearsalLog::describe_trials(Report& report) const {
  const std::size_t trials = figure_.trials.size();
  if (trials > 0)
    report.line("{:>6}{:>10}{:>6}{:>10}{:>10}  {:<10}added", "trial", "at (s)", "bout", "syllable",
                "pitch", "phase");
  report.text += listed_;
  report.json["trials"] = trials;
  report.line("trials: {}; catch trials among them: {}{}", trials, catches_,
              trials > most_trials_shown ? "; --json lists them all" : "");
  if (!detected_.empty()) {
    report.json["detected"] = detected_;
    std::vector<std::string> counts;
    counts.reserve(detected_.size());
    for (const auto& [label, count] : detected_)
      counts.push_back(fmt::format("{} {}", count, printable(label)));
    report.line("detected: {}", fmt::join(counts, ", "));
  }
  if (!loop_ms_.empty())
    report.line("{} trials came back in the microphone, after {:.2f} ms", loop_ms_.size(),
                quantile(loop_ms_, 0.5));
  if (masked_ + own_sounds_ > 0)
    report.line("its own sound lay over {} syllables, and {} more were taken for its own", masked_,
                own_sounds_);
  if (rests_.contains(Rest::hours)) report.line("it rested outside its hours");
  for (const auto& [limit, key] : {std::pair{Rest::long_burst, "max_burst_s"},
                                   {Rest::trial_rate, "max_trials_a_minute"},
                                   {Rest::daily_dose, "max_noise_s_a_day"}}) {
    if (rests_.contains(limit))
      report.warnings.push_back(fmt::format("it reached the limit {}, and held trials back", key));
  }
  if (!watch_warning_.empty()) report.warnings.push_back(watch_warning_);
  if (limited_db_ > 0)
    report.warnings.push_back(
        fmt::format("the ceiling took up to {} dB off a trial; lower gain_db", limited_db_));
  if (trials > 0) return;
  report.warnings.push_back(judged_ > 0
                                ? fmt::format("no trial: {} targets were measured, and none met "
                                              "the rule. A percentile needs 20 first",
                                              judged_)
                                : "no trial: see the trigger's conditions, and its level_db");
}

}  // namespace syrinx
