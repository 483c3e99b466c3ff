#include "analysis/report/after_effects.hpp"

#include <algorithm>
#include <set>

#include "analysis/measure/statistics.hpp"
#include "analysis/report/methods.hpp"
#include "server/experiment/own_sound.hpp"

namespace syrinx {
namespace {

using Sequels = std::deque<AfterEffects::Sequel>;
using Follower = AfterEffects::Follower;

/// Of the first follower with that label in each, or with no label given of the very first.
std::vector<double> first_delays(const Sequels& sequels, std::optional<std::string_view> label) {
  std::vector<double> values;
  for (const AfterEffects::Sequel& sequel : sequels) {
    const auto found = std::ranges::find_if(sequel.followers, [&](const Follower& each) {
      return label.value_or(each.label) == each.label;
    });
    if (found != sequel.followers.end()) values.push_back(found->delay_ms);
  }
  return values;
}

/// One that comes much sooner or later has come by another way through the song.
std::vector<double> near_time(const Sequels& sequels, std::string_view label, double usual_ms,
                              float Follower::* field) {
  std::vector<double> values;
  for (const AfterEffects::Sequel& sequel : sequels) {
    const auto found = std::ranges::find(sequel.followers, label, &Follower::label);
    if (found != sequel.followers.end() && std::abs(found->delay_ms - usual_ms) < usual_ms / 3)
      values.push_back((*found).*field);
  }
  return values;
}

/// 0 if the microphone heard the bird through the trials.
double masked_ms(const Sequels& hits) {
  std::vector<float> ends;
  double masked = 0;
  for (const AfterEffects::Sequel& each : hits) {
    ends.push_back(each.sounds_ms);
    masked += each.is_masked ? 1 : 0;
  }
  const auto followed = static_cast<double>(first_delays(hits, {}).size());
  return followed == 0 || masked > 0.02 * followed ? quantile(ends, 0.95) : 0;
}

/// The catch trials say when a syllable comes, since the hits may have hidden it.
bool comes_after(std::span<const double> caught_delays_ms, double ms) {
  return !caught_delays_ms.empty() &&
         quantile(std::vector(caught_delays_ms.begin(), caught_delays_ms.end()), 0.05) > ms;
}

/// Empty unless most keep within a third of an octave of that pitch.
std::vector<double> cents_near(std::span<const double> pitches_hz, double hz) {
  std::vector<double> cents;
  for (const double each : pitches_hz) {
    if (const double away = 1200 * std::log2(each / hz); std::abs(away) < 400)
      cents.push_back(away);
  }
  return 5 * cents.size() >= 4 * pitches_hz.size() ? cents : std::vector<double>();
}

Estimate difference_if_any(std::span<const double> one, std::span<const double> other) {
  return one.empty() || other.empty() ? Estimate{} : difference_of_means(one, other);
}

void compare_timed(const Sequels& hits, const Sequels& caught, double hidden_ms,
                   AfterEffect& effect) {
  std::set<std::string_view> labels;
  for (const AfterEffects::Sequel& each : caught) {
    for (const Follower& follower : each.followers) labels.insert(follower.label);
  }
  std::optional<std::string_view> timed;
  double earliest_ms = INFINITY;
  for (const std::string_view label : labels) {
    const std::vector<double> delays = first_delays(caught, label);
    if (4 * delays.size() < caught.size() || !comes_after(delays, hidden_ms) ||
        quantile(delays, 0.5) >= earliest_ms)
      continue;
    timed = label;
    earliest_ms = quantile(delays, 0.5);
  }
  if (!timed) return;
  effect.timed = *timed;
  const auto values = [&](const Sequels& arm, float Follower::* field) {
    return near_time(arm, effect.timed, earliest_ms, field);
  };
  effect.delay_ms =
      difference_if_any(values(hits, &Follower::delay_ms), values(caught, &Follower::delay_ms));
  const std::vector<double> usual = values(caught, &Follower::hz);
  const double hz = quantile(usual, 0.5);
  effect.cents =
      difference_if_any(cents_near(values(hits, &Follower::hz), hz), cents_near(usual, hz));
}

void compare_next(const Sequels& hits, const Sequels& caught, AfterEffect& effect) {
  const auto next_of = [](const AfterEffects::Sequel& sequel) -> std::string_view {
    if (sequel.followers.empty()) return "the bout's end";
    return sequel.followers[0].label.empty() ? "a syllable" : sequel.followers[0].label;
  };
  std::set<std::string_view> labels;
  for (const Sequels* arm : {&hits, &caught})
    std::ranges::transform(*arm, std::inserter(labels, labels.end()), next_of);
  for (const std::string_view label : labels) {
    const auto percent = [&](const Sequels& arm) {
      std::vector<double> values(arm.size());
      std::ranges::transform(arm, values.begin(),
                             [&](const auto& each) { return next_of(each) == label ? 100 : 0; });
      return values;
    };
    effect.chances.emplace_back(label, difference_of_means(percent(hits), percent(caught)));
  }
}

}  // namespace

/// A catch bout has had no hits before, so its trials are not like the others.
void AfterEffects::add(const ScannedRendition& sung) {
  constexpr std::size_t most_followers = 4;
  const event::Rendition& rendition = sung.rendition;
  if (open_ != nullptr && sung.bout == open_bout_ && open_->followers.size() < most_followers) {
    open_->is_masked = open_->is_masked || rendition.masked || rendition.follows_masking;
    open_->followers.push_back({rendition.label, static_cast<float>(1000 * (sung.run_s - open_s_)),
                                static_cast<float>(rendition.measure(Feature::pitch).value_or(0))});
  }
  if (sung.began == nullptr) return;
  open_ = nullptr;
  const event::Trial& trial = sung.began->trial;
  if (sung.experiment->setup.experiment->until == ExperimentConfig::Until::bout ||
      trial.phase_kind != PhaseKind::hold || trial.strength == 0 || trial.in_catch_bout ||
      !(trial.is_hit || trial.is_catch))
    return;
  Target& target = targets_[rendition.trigger];
  target.label = rendition.label;
  const std::string words =
      trial.is_catch ? "" : alteration_words(trial.added, trial.stimulus ? 1 : 0);
  open_ = awaited_[sung.began->serial] = &target.sequels[words].emplace_back();
  open_bout_ = sung.bout;
  open_s_ = sung.run_s;
}

void AfterEffects::add(const ScannedTrial& trial) {
  const auto awaited = awaited_.extract(trial.serial);
  if (!awaited) return;
  const double loop_ms = trial.echo ? trial.echo->loop_ms.value_or(0) : 0;
  awaited.mapped()->sounds_ms = static_cast<float>(
      1000 * (std::max(trial.seconds.value_or(0), trial.stimulus_s) - trial.start.onset_s) +
      loop_ms + presumed_loop_ms);
}

std::vector<AfterEffect> AfterEffects::effects() const {
  std::vector<AfterEffect> all;
  for (const auto& [trigger, target] : targets_) {
    const auto caught = target.sequels.find("");
    for (const auto& [words, hits] : target.sequels) {
      if (words.empty() || caught == target.sequels.end()) continue;
      AfterEffect& effect =
          all.emplace_back(AfterEffect{target.label, words, hits.size(), caught->second.size()});
      const double hidden_ms = masked_ms(hits);
      compare_timed(hits, caught->second, hidden_ms, effect);
      if (hidden_ms == 0 || comes_after(first_delays(caught->second, {}), hidden_ms))
        compare_next(hits, caught->second, effect);
    }
  }
  return all;
}

}  // namespace syrinx
