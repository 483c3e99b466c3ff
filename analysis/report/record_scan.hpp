// Reads any number of records in the order of time, and gives each rendition and trial its
// experiment, its local time and its sound. It keeps only a run's last few trials.
#pragma once

#include <span>

#include "analysis/record/record_folders.hpp"
#include "analysis/report/experiment_identity.hpp"
#include "analysis/report/sound_index.hpp"

namespace syrinx {

struct ScannedPlace {
  const RecordedExperiment* experiment = nullptr;
  LocalTime time{};
  std::int64_t bout = 0;               ///< Counted over all of the bird's records; 0 outside song.
  std::optional<Position> position{};  ///< The sender's.
  std::optional<SoundPlace> sung{}, heard{};  ///< At `time`.
};

struct ScannedTrial : ScannedPlace {
  /// Of the rendition that began it.
  struct Start {
    int trigger = 1;
    bool met = true;
    double onset_s = 0;
  };

  event::Trial trial{};
  std::int64_t serial = 0;          ///< Tells it from every other in the scan.
  std::optional<double> seconds{};  ///< Empty if the record ends first.
  double limited_db = 0;
  Start start{};
  std::optional<event::TrialHeard> echo{};  ///< If it was looked for in a microphone.
  double stimulus_s = 0;                    ///< As far as it was played.
};

struct ScannedRendition : ScannedPlace {
  event::Rendition rendition{};
  double onset_s = 0;  ///< From `time`, so at most 0.
  double run_s = 0;    ///< Its onset, on its run's own clock.
  // These are null if there is none, and good only during the call that gives them.
  const ScannedTrial* began = nullptr;   ///< The trial that it began.
  const ScannedTrial* within = nullptr;  ///< The one that ran at its onset.
};

struct ScannedRun {
  std::string voice;
  event::RunSetup setup;
  VoiceSettings settings;  ///< Those in force.
  const RecordedExperiment* experiment = nullptr;
};
using ScannedRuns = std::map<RunId, ScannedRun>;

class RecordListener {
 public:
  virtual ~RecordListener() = default;

  /// Every line, ahead of what it does to the runs.
  virtual void on_line(const LogLine& /*line*/, const LocalTime& /*time*/,
                       const ScannedRuns& /*runs*/) {}
  /// A run has been found to belong to its experiment.
  virtual void on_joined(const ScannedRun& /*run*/, const LocalTime& /*time*/) {}
  /// With the line that names a sound file.
  virtual void on_file(const Path& /*file*/, const LogLine& /*line*/, const ScannedRun& /*run*/) {}
  virtual void on_rendition(const ScannedRendition& /*sung*/) {}
  virtual void on_trial(const ScannedTrial& /*trial*/) {}
  /// With the runs that had not ended, and the time of its last line.
  virtual void on_record_end(const ScannedRuns& /*runs*/, const LocalTime& /*last*/) {}
};

/// It must outlive all that it has told.
class RecordScan {
 public:
  /// Throws BadInput if the time zone is unknown.
  explicit RecordScan(std::vector<std::string>& damage, std::string only_bird = "")
      : damage_(damage), only_bird_(std::move(only_bird)), zone_(local_zone()) {}

  /// Throws BadInput.
  void read(std::span<const RecordFiles> records, std::span<RecordListener* const> listeners);

  [[nodiscard]] const ExperimentList& experiments() const { return experiments_; }
  [[nodiscard]] std::string zone_name() const {
    return zone_.name().ends_with("localtime") ? "the computer that made it" : zone_.name();
  }

 private:
  class OneRecord;

  std::vector<std::string>& damage_;
  std::string only_bird_;  ///< Empty for all.
  cctz::time_zone zone_;
  BorrowedTexts texts_;
  ExperimentList experiments_;
  std::map<std::string, std::int64_t> bouts_;  ///< Each bird's so far.
  std::int64_t trials_ = 0;
};

}  // namespace syrinx
