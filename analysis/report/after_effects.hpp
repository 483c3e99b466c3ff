// What a bird sings just after a brief trial, for each alteration beside the catch trials (Sakata
// and Brainard 2006). Both are drawn at random from the same moments.
#pragma once

#include <array>
#include <deque>

#include "analysis/report/estimate.hpp"
#include "analysis/report/record_scan.hpp"

namespace syrinx {

struct AfterEffect {
  std::string target;      ///< Its label, if it has one.
  std::string alteration;  ///< In words.
  std::size_t trials, catch_trials;
  /// The syllable that was timed: the first that begins once our own sound has died away.
  std::string timed{};
  // Each has no mean if it could not be measured.
  Estimate delay_ms{}, cents{};
  /// For each label that comes next, in percentage points. Empty if our own sound hides that.
  std::vector<std::pair<std::string, Estimate>> chances{};
};

class AfterEffects {
 public:
  void add(const ScannedRendition& sung);
  /// It comes after the rendition that began it.
  void add(const ScannedTrial& trial);
  [[nodiscard]] std::vector<AfterEffect> effects() const;

  struct Follower {
    std::string_view label;  ///< The scan's.
    float delay_ms;          ///< From the target's onset to its own.
    float hz;                ///< 0 if it has none.
  };
  struct Sequel {
    std::vector<Follower> followers{};
    float sounds_ms = 0;  ///< From the target's onset, until our own sound has died away.
    bool is_masked = false;
  };

 private:
  struct Target {
    std::string label;
    std::map<std::string, std::deque<Sequel>> sequels;  ///< By alteration; empty for catch trials.
  };

  std::map<int, Target> targets_;            ///< By trigger.
  std::map<std::int64_t, Sequel*> awaited_;  ///< Those whose trials have not been told.
  Sequel* open_ = nullptr;
  std::int64_t open_bout_ = 0;
  double open_s_ = 0;
};

}  // namespace syrinx
