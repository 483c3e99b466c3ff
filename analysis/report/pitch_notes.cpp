#include "analysis/report/pitch_notes.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/measure/statistics.hpp"

namespace syrinx {
namespace {

constexpr double bin_cents = 10;
constexpr std::ptrdiff_t pitch_bins = 1800;  // Up to 33 kHz.
constexpr double smoothing_bins = 3;

/// Finches' steady notes scatter by 10 to 50 cents. Pitches that filled the reach evenly would
/// by 87.
constexpr double narrow_reach = 150, widest_deviation = 65;
constexpr double least_share_of_a_note = 0.04;
constexpr std::size_t fewest_for_a_note = 5;
/// Nearly all pitches within this of their median are one note too, however broad.
constexpr double broad_reach = 300, nearly_all = 0.85;
/// A bird moves much less than this from one day to the next.
constexpr std::ptrdiff_t longest_step_bins = 50;

/// Its square root, so that a note counts even on a day when it is seldom sung.
std::vector<float> density_of(std::span<const float> cents) {
  std::vector<float> counts(pitch_bins);
  for (const float each : cents)
    ++counts[std::clamp<std::ptrdiff_t>(std::lround(each / bin_cents), 0, pitch_bins - 1)];
  std::vector<float> density(pitch_bins);
  const auto reach = static_cast<std::ptrdiff_t>(3 * smoothing_bins);
  for (std::ptrdiff_t bin = reach; bin < pitch_bins - reach; ++bin) {
    for (std::ptrdiff_t away = -reach; counts[bin] > 0 && away <= reach; ++away)
      density[bin + away] += static_cast<float>(
          counts[bin] * std::exp(-std::pow(static_cast<double>(away) / smoothing_bins, 2) / 2));
  }
  for (float& each : density) each = std::sqrt(each);
  return density;
}

struct Gathering {
  PitchNotes::Note note;
  double deviation;
};

/// It moves to the middle of the pitches within its reach.
Gathering gathering_at(double centre, double reach, std::span<const float> cents) {
  Gathering found{{centre, reach, 0}, 0};
  for (int round = 0; round < 4; ++round) {
    double sum = 0;
    double squares = 0;
    found.note.count = 0;
    for (const float each : cents) {
      const double away = each - found.note.cents;
      if (std::abs(away) > reach) continue;
      ++found.note.count;
      sum += away;
      squares += away * away;
    }
    const auto count = static_cast<double>(std::max<std::size_t>(found.note.count, 1));
    found.note.cents += sum / count;
    found.deviation = std::sqrt(squares / count);
  }
  return found;
}

}  // namespace

PitchNotes::PitchNotes(std::span<const float> cents) : density_(density_of(cents)) {
  if (cents.empty()) return;
  find_narrow_notes(cents);
  const double most = nearly_all * static_cast<double>(cents.size());
  if (static_cast<double>(held()) >= most) return;
  const double median = quantile(std::vector(cents.begin(), cents.end()), 0.5);
  const Note broad = gathering_at(median, broad_reach, cents).note;
  if (static_cast<double>(broad.count) >= most) notes_ = {broad};
}

void PitchNotes::find_narrow_notes(std::span<const float> cents) {
  const double fewest = std::max(least_share_of_a_note * static_cast<double>(cents.size()),
                                 static_cast<double>(std::min(fewest_for_a_note, cents.size())));
  std::vector<float> left(cents.begin(), cents.end());
  while (static_cast<double>(left.size()) >= fewest) {
    const std::vector<float> density = density_of(left);
    const double peak =
        bin_cents * static_cast<double>(std::ranges::max_element(density) - density.begin());
    const Gathering found = gathering_at(peak, narrow_reach, left);
    if (static_cast<double>(found.note.count) < fewest) break;
    // The skirt of a broad note is no note of its own.
    const bool stands_clear =
        gathering_at(found.note.cents, narrow_reach, cents).deviation <= widest_deviation &&
        !departure(found.note.cents, 0);
    if (stands_clear && found.deviation <= widest_deviation) notes_.push_back(found.note);
    std::erase_if(left, [&](float each) {
      return std::abs(each - found.note.cents) <= narrow_reach ||
             std::abs(each - peak) <= bin_cents;
    });
  }
  std::ranges::sort(notes_, std::greater(),
                    [](const Note& note) { return std::pair(note.count, note.cents); });
}

std::size_t PitchNotes::held() const {
  std::size_t count = 0;
  for (const Note& note : notes_) count += note.count;
  return count;
}

double PitchNotes::shift_of(std::span<const float> cents, double expected) const {
  const std::vector<float> density = density_of(cents);
  double shift = expected;
  double best = 0;
  for (std::ptrdiff_t step = -longest_step_bins; step <= longest_step_bins; ++step) {
    const std::ptrdiff_t bins = std::lround(expected / bin_cents) + step;
    double overlap = 0;
    for (std::ptrdiff_t bin = std::max<std::ptrdiff_t>(-bins, 0);
         bin < std::min(pitch_bins, pitch_bins - bins); ++bin)
      overlap += density_[bin] * density[bin + bins];
    overlap *= 1 - std::pow(static_cast<double>(step) / longest_step_bins, 2) / 2;
    if (overlap <= best) continue;
    best = overlap;
    shift = bin_cents * static_cast<double>(bins);
  }
  for (int round = 0; round < 3; ++round) {
    double sum = 0;
    double count = 0;
    for (const float each : cents) {
      if (const std::optional<double> away = departure(each, shift)) {
        sum += *away;
        ++count;
      }
    }
    if (count > 0) shift = sum / count;
  }
  return shift;
}

std::optional<double> PitchNotes::departure(double cents, double shift) const {
  const auto distance = [&](const Note& note) { return std::abs(cents - shift - note.cents); };
  const auto nearest = std::ranges::min_element(notes_, {}, distance);
  if (nearest == notes_.end() || distance(*nearest) > nearest->reach) return std::nullopt;
  return cents - nearest->cents;
}

}  // namespace syrinx
