#include "analysis/report/trial_effects.hpp"

#include <algorithm>

#include "analysis/report/methods.hpp"

namespace syrinx {

/// A trial of a set length holds too little song, and one in a ramp only a part of its alteration.
void TrialEffects::add(const ScannedRendition& sung) {
  if (sung.within == nullptr ||
      sung.experiment->setup.experiment->until != ExperimentConfig::Until::bout)
    return;
  const event::Trial& trial = sung.within->trial;
  if (trial.phase_kind != PhaseKind::hold || trial.strength == 0 ||
      !(trial.is_hit || trial.is_catch))
    return;
  auto found = trials_.find(sung.within->serial);
  if (found == trials_.end()) {
    const std::string words =
        trial.is_catch ? "" : alteration_words(trial.added, trial.stimulus ? 1 : 0);
    const auto index = std::ranges::find(alterations_, words) - alterations_.begin();
    if (index == std::ssize(alterations_)) alterations_.push_back(words);
    found = trials_
                .emplace(sung.within->serial,
                         SungInTrial{static_cast<std::size_t>(index), sung.run_s, 0, 0, false})
                .first;
  }
  SungInTrial& own = found->second;
  own.last_s = sung.run_s;
  ++own.count;
  own.is_masked = own.is_masked || sung.rendition.masked;
}

std::vector<TrialEffect> TrialEffects::effects(std::span<const PitchCourse> courses) const {
  struct Measures {
    std::vector<double> cents, interval_ms, syllables;
    bool is_masked = false;
  };
  std::vector<Measures> samples(alterations_.size());
  for (const auto& [serial, sung] : trials_) {
    Measures& own = samples[sung.alteration];
    own.is_masked = own.is_masked || sung.is_masked;
    own.syllables.push_back(sung.count);
    if (sung.count > 1)
      own.interval_ms.push_back(1000 * (sung.last_s - sung.first_s) / (sung.count - 1));
    double sum = 0;
    double count = 0;
    for (const PitchCourse& course : courses) {
      if (const auto found = course.in_trials.find(serial); found != course.in_trials.end()) {
        sum += found->second.first;
        count += found->second.second;
      }
    }
    if (count > 0) own.cents.push_back(sum / count);
  }
  std::vector<TrialEffect> effects;
  const Measures& caught = samples.front();
  for (std::size_t i = 1; i < samples.size() && !caught.syllables.empty(); ++i) {
    const auto difference = [&](std::vector<double> Measures::* measure) {
      const bool is_known =
          !samples[i].is_masked && !(samples[i].*measure).empty() && !(caught.*measure).empty();
      return is_known ? difference_of_means(samples[i].*measure, caught.*measure) : Estimate{};
    };
    effects.push_back({alterations_[i], samples[i].syllables.size(), caught.syllables.size(),
                       difference(&Measures::cents), difference(&Measures::interval_ms),
                       difference(&Measures::syllables)});
  }
  return effects;
}

}  // namespace syrinx
