// One run's part of a record: its audio, inputs and gestures, and its lines in the log.
#pragma once

#include <memory>
#include <optional>

#include "server/record/bouts.hpp"
#include "server/record/direct_patches.hpp"
#include "server/record/event_log.hpp"
#include "server/record/row_table.hpp"
#include "server/record/track.hpp"

namespace syrinx {

class RunFolder {
 public:
  RunFolder(RunId id, entry::Begin begin, const Path& record, const RecordOptions& options,
            EventLog& log, Fault& fault);

  void take(const Event& event, WallTime wall);
  void take(entry::Audio audio, WallTime wall);
  void take(entry::Input input);
  void take(LogLine line);
  /// For the head of a new log, which can then be read without those before it.
  void restate_settings();
  /// Likewise, after its files have been removed.
  void begin_again();

  void flush() { flush(false); }
  void end(WallTime wall);

 private:
  struct InputTrack {
    std::uint64_t take;
    Layout layout;
    float rate;
    std::optional<double> wait_s;  ///< Empty once no more can come.
    Track track;
    bool is_direct_too = false;  ///< Whether it is the microphone, on the run's own frames.
  };

  void steer(Frame frame, const Ramp& ramp);
  void log(LogEvent event);
  [[nodiscard]] event::RunSetup setup() const;
  void flush(bool ending);
  void flush_tables();
  bool write_tracks(bool ending);
  bool write(Track& track, std::optional<double> wait_s, event::FileBegan about, double lead_s = 0);
  void keep_files() const;
  void follow_bouts(Frame frame);
  [[nodiscard]] double seconds_at(Frame frame) const {
    return static_cast<double>(frame) / begin_.rate;
  }
  [[nodiscard]] double post_roll_s(double now_s) const {
    return options_.post_roll_s + std::max(settings_.delay_ms / 1000, stimulus_ends_s_ - now_s);
  }

  RunId id_;
  entry::Begin begin_;
  VoiceSettings settings_;  ///< Those in force.
  Path path_;
  const RecordOptions& options_;
  EventLog& log_;
  Fault& fault_;

  bool opened_ = false, singing_ = false, in_trial_ = false;
  Frame now_ = 0;
  WallTime wall_;  ///< At that frame.
  Bouts bouts_;
  double resumes_s_ = 0, stimulus_ends_s_ = 0;

  Track audio_, direct_input_;
  DirectPatches patches_;
  bool has_flushed_input_ = false;
  std::optional<InputTrack> input_;
  int inputs_ = 0;
  RowWriter gestures_, shapes_;
};

}  // namespace syrinx
