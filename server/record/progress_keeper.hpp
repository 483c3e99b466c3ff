// Keeps an experiment's state file, and brings it back after a crash or a power cut.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/disk/file_lock.hpp"
#include "server/record/entry.hpp"
#include "server/record/saved_state.hpp"

namespace syrinx {

/// To spare an SD card, a change is saved within 2 s, and mere time once a minute. A backup beside
/// the file is saved once a minute too.
class ProgressKeeper {
 public:
  /// It saves nothing.
  explicit ProgressKeeper(SavedState first = {}) : state(std::move(first)) {}
  /// `record` is this daemon's own folder, if it has one. Throws BadInput, or RuinedState if the
  /// backup is ruined too.
  ProgressKeeper(const std::string& voice, Path path, RecordSink& sink, const Path& record);

  /// Throws BadInput unless the phases are the same, up to the present one.
  void check_schedule(const std::string& voice, const ExperimentConfig& experiment) const;
  /// Returns how many values were dropped, since they belong to no trigger now.
  std::size_t fit_to(const std::string& voice, const ExperimentConfig& experiment);

  void add(const event::Rendition& rendition, const ExperimentConfig& experiment);
  /// `time_s` is on any clock.
  void add(const event::Advanced& advanced, double time_s);
  /// At once, and the backup too.
  void save();

  [[nodiscard]] const Path& path() const { return path_; }

  SavedState state;
  std::string recovery;  ///< What had to be mended as it was read; or empty.

 private:
  void catch_up_with_log(const std::string& voice, const Path& record);

  Path path_;
  RecordSink* sink_ = nullptr;
  std::optional<FileLock> lock_;
  bool has_news_ = false;
  double saved_s_ = -INFINITY, backed_up_s_ = -INFINITY;
};

}  // namespace syrinx
