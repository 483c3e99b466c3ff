// Reads any number of records in the order of time, and joins their lines into renditions and
// trials. It keeps no more than one of each for a voice.
#pragma once

#include <chrono>
#include <span>

#include "analysis/report/sound_index.hpp"
#include "server/experiment/alteration.hpp"

namespace syrinx {

/// A line's `time`, and how this computer's time zone has it.
struct LogTime {
  /// Throws BadInput.
  static LogTime parse(const std::string& utc);
  /// As 2026-03-01T08:30:00.000+01:00.
  [[nodiscard]] std::string local_text() const;

  std::string utc;
  double seconds = 0;  ///< Since 1970.
  int offset_s = 0;    ///< Of local time.
  std::chrono::sys_days local_day{};
};

struct ExperimentPhase {
  auto operator<=>(const ExperimentPhase&) const = default;

  int number = 0;
  std::string kind{};
};

/// A syllable that was measured, or the moment at which a trial began.
struct Rendition {
  LogTime time;
  std::string bird, label;  ///< The label is empty with no detector.
  ExperimentPhase phase;
  std::int64_t bout = 0;  ///< Counted over all of the bird's records; 0 outside song.
  int syllable = 0;
  int trigger = 0;                        ///< The one whose target it is, counting from 1; or 0.
  double pitch_hz = 0, threshold_hz = 0;  ///< 0 if there is none.
  bool met = false;
  double onset_s = 0;  ///< From `time`, so at most 0. It is 0 with no detector.
  std::optional<SoundPlace> sung{}, heard{};  ///< At `time`.

  std::int64_t trial = 0;  ///< Or 0 if it began none.
  bool is_catch = false, is_hit = false;
  double strength = 0;
  Alteration applied{};
  std::string stimulus{};
};

struct Trial {
  Rendition start;
  std::optional<double> seconds{};  ///< Empty if the record ends first.
  double stimulus_s = 0, limited_db = 0;
};

class RecordListener {
 public:
  virtual ~RecordListener() = default;

  /// Every line that is not of a rendition, a trial or a file.
  virtual void on_line(const LogLine& /*line*/) {}
  virtual void on_rendition(const Rendition& /*rendition*/) {}
  virtual void on_trial(const Trial& /*trial*/) {}
  /// `last` is the time of its last line.
  virtual void on_record_end(const Path& /*record*/, const LogTime& /*last*/) {}
};

/// The records in those folders, oldest first, and each once even if it was copied. Throws
/// BadInput.
std::vector<Path> records_by_time(std::span<const std::string> folders,
                                  std::vector<std::string>& damage);

/// A record that grows is read as it stood. Throws BadInput.
void scan_records(std::span<const Path> records, std::span<RecordListener* const> listeners,
                  std::vector<std::string>& damage);

}  // namespace syrinx
