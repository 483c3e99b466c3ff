#include "analysis/report/experiment_identity.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

namespace syrinx {
namespace {

constexpr double day_s = 86400;
/// No experiment pauses for longer, but a computer that has lost its clock does.
constexpr double longest_pause_s = 180 * day_s;

/// A lab moves a threshold or a band as its bird learns, and that is still one rule.
bool is_same_rule(const Trigger& one, const Trigger& other) {
  const auto direction = [](const Trigger& trigger) {
    return trigger.rule ? std::optional(trigger.rule->above) : std::nullopt;
  };
  return one.follows_song() == other.follows_song() && one.feature() == other.feature() &&
         one.context == other.context && one.after_pattern == other.after_pattern &&
         one.interval_from == other.interval_from && one.label == other.label &&
         one.after == other.after && one.repeat == other.repeat && one.syllable == other.syllable &&
         one.judged_ms == other.judged_ms && one.pitch_span == other.pitch_span &&
         direction(one) == direction(other) && one.band.min_hz < other.band.max_hz &&
         other.band.min_hz < one.band.max_hz;
}

/// Louder noise is the same treatment, and a shift the other way is not.
bool is_same_treatment(const Alteration& one, const Alteration& other) {
  return std::ranges::all_of(alteration_fields(), [&](const AlterationField& each) {
    return (one.*each.field <=> 0) == (other.*each.field <=> 0);
  });
}

/// Empty if they are of one design.
std::string difference(const RecordedExperiment& known, const event::LogBegan& daemon,
                       const event::RunSetup& setup) {
  const ExperimentConfig& one = *known.setup.experiment;
  const ExperimentConfig& other = *setup.experiment;
  if (known.daemon.is_rehearsal() != daemon.is_rehearsal())
    return "only one of them is a rehearsal";
  if (!std::ranges::equal(one.triggers, other.triggers, is_same_rule)) return "its rule is another";
  if (!std::ranges::equal(one.alterations, other.alterations, is_same_treatment))
    return "its alteration is another";
  const std::size_t begun = std::min(known.phase, one.phases.size());
  if (!std::ranges::equal(one.phases | std::views::take(begun),
                          other.phases | std::views::take(begun), {}, &Phase::kind, &Phase::kind))
    return "its schedule is another";
  return "";
}

}  // namespace

bool RecordedExperiment::is_far_from(const LocalTime& time) const {
  return std::abs(time.seconds_since(last)) > longest_pause_s;
}

RecordedExperiment& ExperimentList::join(const std::string& bird, const event::LogBegan& daemon,
                                         const event::RunSetup& setup, std::size_t phase,
                                         const LocalTime& time) {
  std::string why_new;
  for (RecordedExperiment& known : std::views::reverse(all_)) {
    if (known.bird != bird) continue;
    std::string why = difference(known, daemon, setup);
    if (why.empty() && known.is_far_from(time)) why = "it lies over 180 days from that one";
    if (why.empty() && phase > 0 && phase < known.phase) {
      why_new = "its schedule was started again";
      break;
    }
    if (why.empty()) {
      known.daemon = daemon;
      known.setup = setup;
      return known;
    }
    if (why_new.empty()) why_new = why;
  }
  const auto number = static_cast<int>(std::ranges::count(all_, bird, &RecordedExperiment::bird));
  return all_.emplace_back(
      RecordedExperiment{bird, number + 1, daemon, setup, phase, time, time, why_new});
}

bool ExperimentList::is_misdated(const RecordedExperiment& experiment) const {
  const auto length_s = [](const RecordedExperiment& each) {
    return each.last.seconds_since(each.first);
  };
  return length_s(experiment) < 2 * day_s &&
         std::ranges::any_of(
             all_,
             [&](const RecordedExperiment& other) {
               return other.bird == experiment.bird && other.is_far_from(experiment.first) &&
                      length_s(other) > length_s(experiment) &&
                      difference(other, experiment.daemon, experiment.setup).empty();
             });
}

}  // namespace syrinx
