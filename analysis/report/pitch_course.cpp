#include "analysis/report/pitch_course.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "analysis/measure/statistics.hpp"
#include "analysis/report/pitch_notes.hpp"

namespace syrinx {
namespace {

using Groups = PitchSamples::Groups;

/// Of a kind's renditions in the baseline, so many must keep to its notes.
constexpr double least_steady_share = 0.4, least_mixed_share = 0.1;
/// To leave out so many for their pitch moves a mean by at most a tenth of a standard deviation.
constexpr double most_masked_share = 0.05;

/// A day with fewer does not count: under 3, or under both 20 and a quarter of the usual.
double fewest_for_a_day(const Groups& groups) {
  std::vector<std::size_t> sizes;
  for (const auto& [key, group] : groups) sizes.push_back(group.cents.size());
  return std::clamp(quantile(sizes, 0.75) / 4, 3.0, 20.0);
}

/// The days of the opening baseline that count, or else the first day that does.
std::set<Groups::key_type> baseline_of(const Groups& groups) {
  const double fewest = fewest_for_a_day(groups);
  std::set<Groups::key_type> days;
  for (const auto& [key, group] : groups) {
    if (static_cast<double>(group.cents.size()) < fewest) continue;
    if (!days.empty() &&
        (key.second != days.begin()->second || key.second.kind != PhaseKind::baseline))
      break;
    days.insert(key);
  }
  return days;
}

/// The scatter of renditions within bouts, and of bouts within days, over all days.
class Scatter {
 public:
  struct Bout {
    double sum = 0, squares = 0, count = 0;
  };
  using Bouts = std::map<std::uint32_t, Bout>;

  /// Returns the share of a bout's variance that this day's mean has.
  double add_day(const Bouts& bouts, double mean, double count) {
    double count_squares = 0;
    for (const auto& [number, bout] : bouts) {
      within_ += bout.squares - bout.sum * bout.sum / bout.count;
      between_ += bout.count * std::pow(bout.sum / bout.count - mean, 2);
      count_squares += bout.count * bout.count;
    }
    within_freedom_ += count - static_cast<double>(bouts.size());
    bout_freedom += static_cast<double>(bouts.size()) - 1;
    bout_weight_ += count - count_squares / count;
    return count_squares / (count * count);
  }

  [[nodiscard]] double of_a_mean(double count, double bout_share) const {
    const double of_rendition = within_freedom_ > 0 ? within_ / within_freedom_ : 0;
    const double of_bout =
        bout_freedom > 0 ? std::max(between_ - bout_freedom * of_rendition, 0.0) / bout_weight_ : 0;
    return of_rendition / count + bout_share * of_bout;
  }

  double bout_freedom = 0;

 private:
  double within_ = 0, between_ = 0, within_freedom_ = 0, bout_weight_ = 0;
};

class CourseFit {
 public:
  CourseFit(const Groups& groups, const PitchNotes& notes, double steady_share, PitchCourse& course)
      : notes_(notes), course_(course) {
    const std::set<Groups::key_type> baseline = baseline_of(groups);
    const double fewest = fewest_for_a_day(groups);
    for (const auto& [key, group] : groups) {
      PitchCourse::Point& point = course.points.emplace_back(
          PitchCourse::Point{key.first, key.second, baseline.contains(key)});
      add_day(group, fewest, point.is_baseline ? 0 : steady_share / 2, point);
    }
  }

  void estimate() {
    std::vector<double> variances(counts_.size());
    for (std::size_t i = 0; i < counts_.size(); ++i)
      variances[i] = scatter_.of_a_mean(counts_[i], shares_[i]);
    course_.estimate(variances, scatter_.bout_freedom);
    for (const PitchNotes::Note& note : notes_.notes())
      course_.notes_hz.push_back(std::exp2((note.cents + course_.baseline) / 1200));
  }

  [[nodiscard]] bool has_baseline() const {
    return std::ranges::any_of(course_.points, [](const PitchCourse::Point& point) {
      return point.is_baseline && point.why_none.empty();
    });
  }

 private:
  void add_day(const PitchSamples::Group& group, double fewest, double least_share,
               PitchCourse::Point& point) {
    const double shift = notes_.shift_of(group.cents, shift_);
    Scatter::Bouts bouts;
    double total = 0;
    for (std::size_t i = 0; i < group.cents.size(); ++i) {
      const std::optional<double> away = notes_.departure(group.cents[i], shift);
      if (!away) continue;
      Scatter::Bout& bout = bouts[group.places[i].bout];
      bout = {bout.sum + *away, bout.squares + *away * *away, bout.count + 1};
      total += *away;
      ++point.renditions;
    }
    const std::size_t all = group.cents.size() + group.unpitched;
    const auto count = static_cast<double>(point.renditions);
    point.left_out = all + group.masked - point.renditions;
    point.bouts = bouts.size();
    const double masked_share =
        static_cast<double>(group.masked) / static_cast<double>(all + group.masked);
    if (group.masked > 0 &&
        (all == 0 || (group.is_masked_by_pitch && masked_share > most_masked_share)))
      point.why_none = "our own sound lay over too many of its renditions";
    else if (static_cast<double>(group.cents.size()) < fewest)
      point.why_none = "too few renditions with a pitch";
    else if (count < std::max(least_share * static_cast<double>(all), 3.0))
      point.why_none = "its pitches no longer keep to the baseline's notes";
    if (!point.why_none.empty()) return;

    point.own.mean = shift_ = total / count;
    counts_.push_back(count);
    shares_.push_back(scatter_.add_day(bouts, shift_, count));
    for (std::size_t i = 0; i < group.cents.size(); ++i) {
      const std::optional<double> away = notes_.departure(group.cents[i], shift);
      if (!away || group.places[i].trial == 0) continue;
      auto& [sum, renditions] = course_.in_trials[group.places[i].trial];
      sum += *away - shift_;
      ++renditions;
    }
  }

  const PitchNotes& notes_;
  PitchCourse& course_;
  double shift_ = 0;  ///< Of the last day that counted.
  Scatter scatter_;
  std::vector<double> counts_, shares_;  ///< For each day that counts.
};

}  // namespace

void PitchSamples::add(Date day, ExperimentPhase phase, const Sample& sample) {
  if (phase.kind == PhaseKind::unknown) return;
  Group& group = groups_[{day, phase}];
  if (!std::isfinite(sample.hz) || sample.hz <= 1) {
    ++group.unpitched;
    return;
  }
  group.cents.push_back(static_cast<float>(1200 * std::log2(sample.hz)));
  group.places.push_back({static_cast<std::uint32_t>(sample.bout),
                          static_cast<std::uint32_t>(sample.trial), sample.is_catch});
}

void PitchSamples::add_masked(Date day, ExperimentPhase phase, bool under_pitch_rule) {
  if (phase.kind == PhaseKind::unknown) return;
  Group& group = groups_[{day, phase}];
  ++group.masked;
  group.is_masked_by_pitch = under_pitch_rule;
}

PitchSamples PitchSamples::catch_trials() const {
  PitchSamples caught;
  if (groups_.empty()) return caught;
  const std::set<Groups::key_type> baseline = baseline_of(groups_);
  for (const auto& [key, group] : groups_) {
    if (baseline.contains(key)) caught.groups_[key] = group;
    if (baseline.empty() || key <= *baseline.rbegin()) continue;
    for (std::size_t i = 0; i < group.cents.size(); ++i) {
      if (!group.places[i].is_catch) continue;
      caught.groups_[key].cents.push_back(group.cents[i]);
      caught.groups_[key].places.push_back(group.places[i]);
    }
  }
  return caught;
}

PitchCourse PitchSamples::course(bool mixed) const {
  if (std::ranges::all_of(groups_, [](const auto& each) { return each.second.cents.empty(); }))
    return {{"No rendition had a steady pitch that was measured."}};
  const std::set<Groups::key_type> baseline = baseline_of(groups_);
  if (baseline.empty()) return {{"No day has enough renditions with a pitch."}};
  std::vector<float> cents;
  std::size_t all = 0;
  for (const Groups::key_type& key : baseline) {
    const Group& group = groups_.at(key);
    cents.insert(cents.end(), group.cents.begin(), group.cents.end());
    all += group.cents.size() + group.unpitched;
  }
  const PitchNotes notes(cents);
  const double share = static_cast<double>(notes.held()) / static_cast<double>(all);
  PitchCourse course;
  CourseFit fit(groups_, notes, share, course);
  if (share < (mixed ? least_mixed_share : least_steady_share) || !fit.has_baseline())
    return {{fmt::format(
        "It has no steady pitch: in the baseline, only {} of {} renditions keep to any note.{}",
        notes.held(), all,
        mixed ? " With a detector, each kind of syllable is measured by itself." : "")}};
  fit.estimate();
  return course;
}

std::string PitchCourse::summary() const {
  return text(fmt::format("The baseline {} {:.1f} Hz", notes_hz.size() == 1 ? "is" : "has notes at",
                          fmt::join(notes_hz, ", ")),
              "pitch", "cents");
}

}  // namespace syrinx
