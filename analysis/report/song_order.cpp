#include "analysis/report/song_order.hpp"

#include <algorithm>

namespace syrinx {
namespace {

/// A rarer branch, or rarer repeats, may be no more than a detector's mistakes.
constexpr double least_chance = 10, fewest_repeats = 1.2;

bool ever_reaches(const MeasureCourse& course, double value) {
  return std::ranges::any_of(course.points, [=](const DayCourse::Point& point) {
    return point.own.mean >= value && point.renditions >= 10;
  });
}

}  // namespace

void SongOrder::Syllable::add_next(const MeasureSamples::Place& place, const std::string& label) {
  if (!label.empty()) chances.try_emplace(label, never);
  const auto add_to = [&](MeasureSamples& samples, bool follows) {
    if (label.empty())
      samples.add_hidden(place);
    else
      samples.add(place, follows ? 100 : 0);
  };
  add_to(never, false);
  for (auto& [next, samples] : chances) add_to(samples, next == label);
}

void SongOrder::Syllable::add_run(const Run& run) {
  if (run.is_hidden)
    repeats.add_hidden(run.place);
  else
    repeats.add(run.place, run.count);
}

void SongOrder::add(const ScannedRendition& sung) {
  const event::Rendition& rendition = sung.rendition;
  const std::string label(rendition.label);
  if (label.empty()) return;
  const MeasureSamples::Place place = MeasureSamples::Place::of(sung);
  const bool goes_on = run_ && run_->place.bout == sung.bout;
  if (run_ && goes_on) {
    const bool is_hidden = rendition.follows_masking || run_->ends_masked;
    const bool trains = place.phase.kind == PhaseKind::ramp || place.phase.kind == PhaseKind::hold;
    if (!trains || !place.has_catch_bouts || rendition.in_catch_bout) {
      Successors& after = transitions_[place.phase][run_->label];
      ++(is_hidden ? after.hidden : after.counts[label]);
    }
    run_->is_hidden = run_->is_hidden || is_hidden;
    if (is_hidden || label != run_->label)
      syllables_[{run_->label, run_->context}].add_next(run_->place, is_hidden ? "" : label);
  }
  if (!run_ || !goes_on || label != run_->label) {
    if (run_) syllables_[{run_->label, run_->context}].add_run(*run_);
    run_ = {label, std::string(rendition.context), place, 0, rendition.follows_masking};
  }
  ++run_->count;
  run_->is_hidden = run_->is_hidden || rendition.masked || rendition.end_masked;
  run_->ends_masked = rendition.masked && rendition.follows_masking;
}

void SongOrder::Syllable::borrow_baseline_of(const Syllable& other) {
  repeats.borrow_baseline_of(other.repeats);
  for (const auto& [next, samples] : other.chances) chances.try_emplace(next, never);
  for (auto& [next, samples] : chances)
    samples.borrow_baseline_of(other.chances.contains(next) ? other.chances.at(next) : other.never);
}

std::vector<MeasureCourse> SongOrder::courses() const {
  std::map<Key, Syllable> all = syllables_;
  if (run_) all[{run_->label, run_->context}].add_run(*run_);
  std::vector<MeasureCourse> courses;
  for (auto& [key, syllable] : all) {
    for (const auto& [other_key, other] : syllables_) {
      if (other_key.first == key.first) syllable.borrow_baseline_of(other);
    }
    std::vector<MeasureCourse> own;
    for (const auto& [next, samples] : syllable.chances) {
      own.emplace_back(samples.course(measure::chance)).next = next;
      if (!ever_reaches(own.back(), least_chance)) own.pop_back();
    }
    if (own.size() < 2) own.clear();
    if (!ever_reaches(own.emplace_back(syllable.repeats.course(measure::repeats)), fewest_repeats))
      own.pop_back();
    for (MeasureCourse& course : own) {
      std::tie(course.label, course.context) = key;
      courses.push_back(std::move(course));
    }
  }
  return courses;
}

}  // namespace syrinx
