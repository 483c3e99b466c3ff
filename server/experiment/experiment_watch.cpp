#include "server/experiment/experiment_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace syrinx {
namespace {

/// At a hit rate of 70%, chance makes such a run once in 150000 renditions.
constexpr std::int64_t longest_run = 30;

constexpr std::size_t trials_to_tell = 5;
constexpr double widest_change_ms = 1, widest_change_db = 6;

}  // namespace

void LoopWatch::Course::add(double value) {
  values.push_back(value);
  if (values.size() < trials_to_tell) return;
  std::vector sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  latest = sorted[sorted.size() / 2];
  first = first.value_or(latest);
  values.pop_front();
}

bool LoopWatch::add(const event::TrialHeard& heard) {
  unheard_ = heard.loop_ms ? 0 : unheard_ + 1;
  if (heard.loop_ms) ms_.add(*heard.loop_ms);
  if (heard.gain_db) gain_db_.add(*heard.gain_db);
  // A warning ends only well within its limit, so that it does not come and go.
  const auto share = [this](Cause cause) { return cause == cause_ ? 0.5 : 1; };
  Cause cause = Cause::none;
  if (std::abs(gain_db_.change()) > share(Cause::level) * widest_change_db) cause = Cause::level;
  if (std::abs(ms_.change()) > share(Cause::delay) * widest_change_ms) cause = Cause::delay;
  if (ms_.first && unheard_ >= trials_to_tell) cause = Cause::unheard;
  return std::exchange(cause_, cause) != cause && cause != Cause::none;
}

std::string LoopWatch::warning() const {
  if (cause_ == Cause::unheard)
    return "its microphone has stopped hearing its trials; check the loudspeaker and its amplifier";
  if (cause_ == Cause::delay)
    return fmt::format(
        "the delay from its loudspeaker to its microphone has moved from {:.1f} to {:.1f} ms",
        ms_.latest - ms_.change(), ms_.latest);
  if (cause_ == Cause::level)
    return fmt::format("the level at which its microphone hears its trials has moved by {:+.0f} dB",
                       gain_db_.change());
  return "";
}

bool ExperimentWatch::add(const event::Rendition& rendition) {
  if (rendition.trigger == 0) return false;
  unjudged_run_ = rendition.masked && !rendition.met ? unjudged_run_ + 1 : 0;
  if (rendition.threshold == 0) return unjudged_run_ == longest_run;
  std::int64_t& run = runs_[rendition.trigger];
  run = rendition.met ? run + 1 : 0;
  return run > 0 && run % longest_run == 0;
}

bool ExperimentWatch::add(const event::Trial& trial) {
  return trial.acts() && std::exchange(unheard_, trial.unheard) != trial.unheard &&
         unheard_ != Unheard::no;
}

std::vector<ExperimentWatch::Finding> ExperimentWatch::findings() const {
  std::vector<Finding> found;
  if (unheard_ != Unheard::no)
    found.push_back({"unheard", fmt::format("its trials are not heard, and count as no hits: {}",
                                            reason_for(unheard_))});
  if (!heard_by_.empty())
    found.push_back(
        {"crosstalk",
         fmt::format("the microphone of voice {} hears its trials; check the wiring and the boxes",
                     heard_by_)});
  if (std::string loop = loop_.warning(); !loop.empty()) found.push_back({"loop", std::move(loop)});
  if (unjudged_run_ >= longest_run)
    found.push_back({"masked", fmt::format("{} targets running lay under its own sound in the "
                                           "microphone, and were not judged",
                                           unjudged_run_)});
  std::int64_t longest = 0;
  for (const auto& [trigger, run] : runs_) longest = std::max(longest, run);
  if (longest >= longest_run)
    found.push_back(
        {"inescapable", fmt::format("{} renditions running have met the rule, so the bird has "
                                    "no way to escape; check the threshold",
                                    longest)});
  return found;
}

std::string ExperimentWatch::warning() const {
  std::string text;
  for (const Finding& finding : findings()) text += (text.empty() ? "" : "; and ") + finding.text;
  return text;
}

}  // namespace syrinx
