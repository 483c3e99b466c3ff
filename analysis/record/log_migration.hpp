// Brings the lines of a record of format 1 up to the present one. Later lines pass as they are.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "server/record/log_line.hpp"

namespace syrinx {

class LogMigration {
 public:
  explicit LogMigration(std::function<void(const LogLine&)> take) : take_(std::move(take)) {}

  /// First each line gets the names and fields that the present format reads. This can throw.
  void upgrade_fields(nlohmann::ordered_json& json);
  /// Then it gets what follows from the lines round it, and is passed on.
  void pass(LogLine line);
  void finish();

 private:
  struct Run {
    event::RunSetup setup;
    VoiceSettings settings;
    event::PhaseBegan phase;
    double howl_cut_db = 0;
    bool plays_noise = false;
    Frame own_sound_ends = 0, last_onset = 0;
    std::optional<LogLine> rendition;  ///< It waits for the trial that it may begin.
  };

  void pass_trial(LogLine line, Run& run);
  static void mark_masking(event::Rendition& rendition, Run& run);
  void pass_rendition(Run& run);
  [[nodiscard]] Unheard outlet_of(const Run& run) const;

  std::function<void(const LogLine&)> take_;
  bool is_format_1_ = false, has_device_ = true;
  std::map<RunId, Run> runs_;
};

}  // namespace syrinx
