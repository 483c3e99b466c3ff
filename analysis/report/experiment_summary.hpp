// What each experiment's bird sang and heard, added up by day.
#pragma once

#include "analysis/report/after_effects.hpp"
#include "analysis/report/noise_dose.hpp"
#include "analysis/report/song_order.hpp"
#include "analysis/report/trial_effects.hpp"

namespace syrinx {

/// One kind of syllable, as the target of one trigger or of none.
struct SyllableSummary {
  struct Day {
    std::int64_t renditions = 0, met = 0, hits = 0;
    std::int64_t thresholds = 0;
    double threshold_sum = 0;
  };
  /// A few renditions with their sound, each as likely as any other to be among them.
  struct Examples {
    static constexpr std::size_t most = 4;
    void offer(const ScannedRendition& sung);

    std::vector<ScannedRendition> kept;
    std::uint64_t offered = 0;
  };

  std::map<Date, Day> days;
  PitchSamples pitches;
  MeasureSamples durations, levels, intervals;
  Feature feature = Feature::pitch;  ///< That its thresholds are of.
  Examples hits, misses;
  /// Format 1 logged nothing else of a rule that had no set time, so they are no fair sample.
  bool has_only_trials = false;
};

struct SyllableKey {
  auto operator<=>(const SyllableKey&) const = default;
  [[nodiscard]] std::string title() const;

  bool is_bystander;  ///< So that the targets come first.
  std::string label;
  int trigger;
  std::string context{};
};

struct ExperimentSummary {
  struct Day {
    std::int64_t songs = 0, trials = 0, hits = 0;
    std::int64_t unanswered = 0;  ///< Messages and presses of a key that started no trial.
    double noise_s = 0, stimulus_s = 0;
    double noise_energy = 0;                   ///< Its mean square, times seconds.
    std::vector<float> loop_ms{}, heard_db{};  ///< Of the trials that came back in the microphone.
  };

  /// Counting from 1.
  [[nodiscard]] double number_of(Date day) const {
    return static_cast<double>(day - days.begin()->first + 1);
  }

  /// With the baseline of another context, if it had none in its own.
  [[nodiscard]] SyllableSummary with_baseline(const SyllableKey& key,
                                              const ExperimentConfig& design) const;

  std::map<Date, Day> days;  ///< Never empty.
  std::map<SyllableKey, SyllableSummary> syllables;
  SongOrder order;
  TrialEffects effects;
  AfterEffects after_effects;
  std::int64_t renditions = 0, trials = 0;
  std::int64_t sought_trials = 0;  ///< In the microphone.
  std::int64_t last_bout = 0;
};

class ExperimentSummaries final : public RecordListener {
 public:
  void on_line(const LogLine& line, const LocalTime& time, const ScannedRuns& runs) override;
  void on_joined(const ScannedRun& run, const LocalTime& time) override;
  void on_rendition(const ScannedRendition& sung) override;
  void on_trial(const ScannedTrial& trial) override;
  void on_record_end(const ScannedRuns& runs, const LocalTime& last) override {
    dose_.on_record_end(runs, last);
  }

  [[nodiscard]] const ExperimentSummary& of(const RecordedExperiment& experiment) const {
    return summaries_.at(&experiment);
  }

 private:
  std::map<const RecordedExperiment*, ExperimentSummary> summaries_;
  NoiseDose dose_{
      [this](const RecordedExperiment& experiment, Date date, double seconds, double rms) {
        ExperimentSummary::Day& day = summaries_[&experiment].days[date];
        day.noise_s += seconds;
        day.noise_energy += rms * rms * seconds;
      }};
};

}  // namespace syrinx
