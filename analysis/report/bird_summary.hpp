// What each bird sang and heard, added up by day.
#pragma once

#include "analysis/report/pitch_course.hpp"

namespace syrinx {

/// One kind of syllable, as the target of one trigger or of none.
struct SyllableSummary {
  struct Day {
    std::int64_t renditions = 0, met = 0, hits = 0, catches = 0;
    std::int64_t thresholds = 0;
    double threshold_sum_hz = 0;
  };
  /// A few renditions with their sound, each as likely as any other to be among them.
  struct Examples {
    static constexpr std::size_t most = 4;
    void offer(const Rendition& rendition);

    std::vector<Rendition> kept;
    std::uint64_t offered = 0;
  };

  std::map<std::chrono::sys_days, Day> days;
  PitchSamples pitches, catch_pitches;
  Examples hits, misses;
};

struct SyllableKey {
  auto operator<=>(const SyllableKey&) const = default;
  [[nodiscard]] std::string title() const;

  bool is_bystander;  ///< So that the targets come first.
  std::string label;
  int trigger;
};

struct BirdSummary {
  struct Day {
    std::int64_t songs = 0, trials = 0, hits = 0;
    double noise_s = 0, stimulus_s = 0;
    double noise_energy = 0;  ///< Its mean square, times seconds.
  };
  using Transitions = std::map<std::string, std::map<std::string, std::int64_t>>;

  /// Counting from 1.
  [[nodiscard]] double number_of(std::chrono::sys_days day) const {
    return static_cast<double>((day - days.begin()->first).count() + 1);
  }

  std::map<std::chrono::sys_days, Day> days;
  std::map<SyllableKey, SyllableSummary> syllables;
  std::map<ExperimentPhase, Transitions> transitions;  ///< Within bouts, from and to.
  std::int64_t renditions = 0, trials = 0;
  std::int64_t last_bout = 0;
  std::string last_label;
};

class BirdSummaries final : public RecordListener {
 public:
  void on_rendition(const Rendition& rendition) override;
  void on_trial(const Trial& trial) override;

  [[nodiscard]] const std::map<std::string, BirdSummary>& birds() const { return birds_; }

 private:
  std::map<std::string, BirdSummary> birds_;
};

/// As 2026-03-01.
std::string date_text(std::chrono::sys_days day);

}  // namespace syrinx
