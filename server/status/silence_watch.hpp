// Notices a bird that has been silent for much longer than is usual for it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>

#include "server/experiment/calendar.hpp"

namespace syrinx {

class SilenceWatch {
 public:
  /// For each of the last days, a bit for each hour in which the bird sang.
  using SongHours = std::map<std::int32_t, std::uint32_t>;

  void note_song() { has_sung_ = true; }

  /// Only time in which it `listens` counts.
  void advance(SongHours& history, std::int64_t local_s, bool listens) {
    constexpr std::int64_t longest_step_s = 60;
    constexpr std::size_t days_kept = 8;
    const auto day = static_cast<std::int32_t>(local_s / seconds_a_day);
    const std::uint32_t hour = 1U << static_cast<unsigned>(local_s % seconds_a_day / hour_s);
    const std::int64_t step_s = local_s - std::exchange(local_s_, local_s);
    if (std::exchange(has_sung_, false)) {
      history.erase(history.upper_bound(day), history.end());
      history[day] |= hour;
      if (history.size() > days_kept) history.erase(history.begin());
      silent_s_ = missed_s_ = 0;
    }
    if (!listens || step_s < 0 || step_s > longest_step_s) return;
    const auto earlier = std::distance(history.begin(), history.lower_bound(day));
    const auto sang = std::count_if(history.begin(), history.lower_bound(day),
                                    [hour](const auto& each) { return (each.second & hour) != 0; });
    silent_s_ += step_s;
    missed_s_ += 2 * sang > earlier ? step_s : 0;
  }

  /// Through three of the hours in which it sings on most days, or for a whole day.
  [[nodiscard]] bool is_overdue() const {
    return missed_s_ >= 3 * hour_s || silent_s_ >= seconds_a_day;
  }

 private:
  static constexpr std::int64_t hour_s = 3600;

  bool has_sung_ = false;
  std::int64_t local_s_ = 0, silent_s_ = 0, missed_s_ = 0;
};

}  // namespace syrinx
