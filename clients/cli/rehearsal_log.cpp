#include "clients/cli/rehearsal_log.hpp"

#include <fmt/format.h>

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

void RehearsalLog::add_event(const Event& event, const ExperimentConfig* experiment) {
  Json line = describe(event, experiment);
  if (line.is_null() || line["event"] == "close") return;
  const double time_s = static_cast<double>(event.at) / rate_;
  if (const auto* measured = std::get_if<event::Measured>(&event.what))
    add_measured(*measured, time_s, *experiment);
  if (line["event"] == "trial") add_trial(line, time_s);
  if (const auto* ended = std::get_if<event::TrialEnded>(&event.what)) {
    figure_.trials.back().to_s = time_s;
    limited_db_ = std::max(limited_db_, std::round(100 * ended->limited_db) / 100);
  }
  if (!keeps_events_) return;
  line.update({{"frame", event.at}, {"seconds", time_s}});
  events_.push_back(std::move(line));
}

void RehearsalLog::add_measured(const event::Measured& measured, double time_s,
                                const ExperimentConfig& experiment) {
  const std::string label =
      measured.kind >= 0 ? experiment.detector->kinds[measured.kind].label : "";
  if (measured.kind >= 0) ++detected_[label];
  judged_ += measured.trigger >= 0 ? 1 : 0;
  if (escape_watch_.add(measured)) escape_warning_ = escape_watch_.warning();
  if (draws_)
    figure_.renditions.push_back(
        {time_s, label, measured.hz, measured.threshold_hz, measured.trigger >= 0, measured.met});
  show(Interest::rendition, time_s);
}

void RehearsalLog::add_trial(const Json& line, double time_s) {
  const bool is_catch = line["catch"];
  catches_ += is_catch ? 1 : 0;
  figure_.trials.push_back({time_s, time_s, is_catch});
  show(Interest::trial, time_s);
  if (figure_.trials.size() > most_trials_shown) return;
  std::vector<std::string> added;
  for (const auto& [key, value] : line["added"].items())
    added.push_back(fmt::format("{} {:.4g}", key, value.get<double>()));
  if (line.contains("stimulus"))
    added.push_back(printable(line["stimulus"]["file"].get<std::string>()));
  if (added.empty()) added.emplace_back(is_catch ? "nothing: a catch trial" : "nothing");
  listed_ += fmt::format(
      "{:>6}{:>10.4f}{:>6}{:>10}{:>10.0f}  {:<10}{}\n", figure_.trials.size(), time_s,
      line["bout"].get<int>(), printable(line.value("label", line["syllable"].dump())),
      line["pitch_hz"].get<double>(), line["kind"].get<std::string>(), fmt::join(added, ", "));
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
  if (!escape_warning_.empty()) report.warnings.push_back(escape_warning_);
  if (limited_db_ > 0)
    report.warnings.push_back(
        fmt::format("the ceiling took up to {} dB off a trial; lower gain_db", limited_db_));
  if (trials > 0) return;
  report.warnings.push_back(judged_ > 0
                                ? fmt::format("no trial: {} pitches were measured, and none met "
                                              "the rule. A percentile needs 20 first",
                                              judged_)
                                : "no trial: see the trigger's conditions, and its level_db");
}

}  // namespace syrinx
