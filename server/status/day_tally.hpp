// How an experiment's targets have been sung since local midnight, or since the daemon started.
#pragma once

#include <cmath>
#include <ctime>
#include <map>

#include "server/engine/event.hpp"

namespace syrinx {

struct DayTally {
  static constexpr double bin_cents = 10;

  struct Count {
    std::int64_t renditions = 0, hits = 0;
  };
  struct Target {
    Count all{};
    std::map<int, Count> bins{};  ///< By pitch, in steps of `bin_cents` from 1 Hz.
    double threshold_hz = 0;
  };

  /// Starts afresh on another day.
  void keep_to(std::time_t now) {
    std::tm parts{};
    localtime_r(&now, &parts);
    if (const int today = 366 * parts.tm_year + parts.tm_yday; today != day) *this = {now, today};
  }

  void add(const event::Rendition& rendition) {
    if (rendition.trigger == 0 || (rendition.masked && !rendition.met)) return;
    const auto count_in = [&](Count& count) {
      ++count.renditions;
      count.hits += rendition.is_hit ? 1 : 0;
    };
    Target& target = targets[rendition.trigger - 1];
    count_in(target.all);
    if (rendition.hz > 0 && !rendition.masked)
      count_in(
          target.bins[static_cast<int>(std::floor(1200 * std::log2(rendition.hz) / bin_cents))]);
    if (rendition.threshold_hz > 0) target.threshold_hz = rendition.threshold_hz;
  }

  std::time_t since = 0;
  int day = -1;
  std::map<int, Target> targets{};  ///< By trigger, counting from 0.
};

}  // namespace syrinx
