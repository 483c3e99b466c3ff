// The network thread's side of an experiment: it announces the trials, and saves its progress.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "server/control/peer.hpp"
#include "server/disk/file_lock.hpp"
#include "server/engine/live_engine.hpp"
#include "server/experiment/experiment_watch.hpp"
#include "server/record/entry.hpp"
#include "server/record/saved_state.hpp"
#include "server/status/day_tally.hpp"

namespace syrinx {

class ExperimentSession {
 public:
  /// Carries on from its state file. Without a sink, it saves nothing. Throws BadInput.
  ExperimentSession(std::string voice, const std::shared_ptr<const ExperimentConfig>& config,
                    LiveEngine& engine, Outbox& outbox, RecordSink* record_sink);

  /// `position` is the sender's at its frame, if there is a sender.
  void on_event(const Event& event, std::optional<Position> position);
  /// With the voice whose microphone has heard a trial.
  void note_crosstalk(const std::string& other);

  [[nodiscard]] Experiment& experiment() const { return *experiment_; }
  [[nodiscard]] const std::shared_ptr<const ExperimentConfig>& config() const { return config_; }
  [[nodiscard]] const ExperimentProgress& progress() const { return state_.progress; }
  [[nodiscard]] std::string warning() const { return watch_.warning(); }
  [[nodiscard]] const DayTally& today() const { return today_; }

 private:
  void restore_state();
  void warn_if(bool is_due) const;
  void remember(const event::Rendition& rendition);
  void announce(std::string_view verb, std::vector<Argument> arguments,
                std::optional<int> ttl_level);

  std::string voice_;
  std::shared_ptr<const ExperimentConfig> config_;
  Outbox& outbox_;
  RecordSink* record_sink_;
  std::optional<Peer> destination_;
  std::optional<FileLock> lock_;
  SavedState state_;
  ExperimentWatch watch_;
  DayTally today_;
  Experiment* experiment_ = nullptr;
};

}  // namespace syrinx
