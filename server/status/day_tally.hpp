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

  /// A trial with no rendition at its frame, as under a trigger with no rule, counts as one.
  void add(const Event& event) {
    if (const auto* measured = std::get_if<event::Measured>(&event.what)) {
      if (measured->kind < 0 || measured->trigger >= 0)
        add_rendition(*measured, std::max(measured->trigger, 0), event.at);
    }
    const auto* trial = std::get_if<event::TrialBegan>(&event.what);
    if (trial == nullptr) return;
    if (event.at != last_frame) add_rendition(*trial, 0, event.at);
    if (trial->is_catch || trial->strength == 0) return;
    ++targets[last_trigger].all.hits;
    if (trial->hz > 0) ++targets[last_trigger].bins[bin_of(trial->hz)].hits;
  }

  std::time_t since = 0;
  int day = -1;
  std::map<int, Target> targets{};  ///< By trigger.
  Frame last_frame = never;
  int last_trigger = 0;

 private:
  static int bin_of(double hz) {
    return static_cast<int>(std::floor(1200 * std::log2(hz) / bin_cents));
  }

  void add_rendition(const event::Detection& rendition, int trigger, Frame frame) {
    Target& target = targets[last_trigger = trigger];
    last_frame = frame;
    ++target.all.renditions;
    if (rendition.hz > 0) ++target.bins[bin_of(rendition.hz)].renditions;
    if (rendition.threshold_hz > 0) target.threshold_hz = rendition.threshold_hz;
  }
};

}  // namespace syrinx
