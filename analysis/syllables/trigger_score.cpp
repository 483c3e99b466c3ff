#include "analysis/syllables/trigger_score.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "analysis/measure/statistics.hpp"

namespace syrinx {

double KindScore::median_ms() const { return after_ms.empty() ? NAN : quantile(after_ms, 0.5); }

double KindScore::deviation_ms() const {
  const auto count = static_cast<double>(after_ms.size());
  const double mean = std::reduce(after_ms.begin(), after_ms.end()) / count;
  double squares = 0;
  for (const double ms : after_ms) squares += (ms - mean) * (ms - mean);
  return std::sqrt(squares / count);
}

std::vector<TriggerTime> trigger_times(const DetectorRun& run, const DetectorModel& model,
                                       double rate) {
  std::vector<TriggerTime> times;
  times.reserve(run.detections().size());
  for (const DetectorRun::Detection& found : run.detections())
    times.push_back({model.kinds[found.kind].label, static_cast<double>(found.at) / rate});
  return times;
}

const Label* label_at(const Labels& labels, double time_s) {
  constexpr double grace_s = 0.015;
  const auto next = std::ranges::upper_bound(labels, time_s, {}, &Label::onset_s);
  if (next == labels.begin()) return nullptr;
  const Label& last = *std::prev(next);
  return time_s <= last.offset_s + grace_s ? &last : nullptr;
}

void score_triggers(const Labels& labels, std::span<const TriggerTime> triggers,
                    std::map<std::string, KindScore>& scores) {
  for (const Label& label : labels) ++scores[label.name].renditions;
  std::set<const Label*> hit;
  for (const TriggerTime& trigger : triggers) {
    const Label* sung = label_at(labels, trigger.time_s);
    KindScore& score = scores[trigger.label];
    if (sung != nullptr && sung->name == trigger.label && hit.insert(sung).second)
      score.after_ms.push_back(1000 * (trigger.time_s - sung->onset_s));
    else if (sung == nullptr || (sung->name != no_label && sung->name != unknown_label))
      ++score.false_triggers;
  }
}

}  // namespace syrinx
