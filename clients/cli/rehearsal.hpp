// One voice of a configuration, run offline as the daemon would run it.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "analysis/report/local_time.hpp"
#include "clients/cli/offline_run.hpp"
#include "clients/cli/rehearsal_log.hpp"
#include "server/config/settings_file.hpp"
#include "server/record/record_writer.hpp"
#include "server/record/run_recorder.hpp"

namespace syrinx {

/// It starts at the first trial of a phase, and neither reads nor writes the state file.
class Rehearsal final : private EngineSink {
 public:
  /// With no `record` folder, nothing is recorded. With no time, it keeps to no hours. Throws
  /// BadInput.
  Rehearsal(const Config& config, const std::string& voice, std::size_t phase, int rate,
            const std::string& record, std::optional<LocalTime> at, RehearsalLog& log);

  /// Once. Throws BadInput.
  void run(OfflineRun& run, const std::string& output);

  [[nodiscard]] const Path& record_folder() const { return writer_.folder(); }

 private:
  void begin_run(Slot slot, const std::string& voice, const VoiceSettings& settings);
  void flush();
  void tell_time(Frame now);
  void on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) override;
  void on_event(Slot slot, const Event& event) override;

  int rate_;
  double input_rate_ = 0;
  VoiceSettings settings_;
  std::shared_ptr<const ExperimentConfig> config_;  ///< Null if it has no experiment.
  std::optional<Experiment> experiment_;
  OfflineSetup setup_;
  std::optional<LocalTime> at_;
  WallTime began_;
  RecordWriter writer_;
  std::array<std::optional<RunRecorder>, 2> runs_;  ///< By slot.
  RehearsalLog& log_;
};

}  // namespace syrinx
