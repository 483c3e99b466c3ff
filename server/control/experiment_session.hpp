// The network thread's side of an experiment: it announces the trials, tells it the time, and has
// its progress saved.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "server/control/peer.hpp"
#include "server/engine/live_engine.hpp"
#include "server/experiment/experiment_watch.hpp"
#include "server/record/progress_keeper.hpp"
#include "server/status/alarms.hpp"
#include "server/status/silence_watch.hpp"

namespace syrinx {

class ExperimentSession {
 public:
  /// Throws BadInput if one could not be made with these.
  static void check(const std::string& voice, const ExperimentConfig& config,
                    const EngineFormat& format);

  /// Carries on from the keeper's state.
  ExperimentSession(std::string voice, const ExperimentConfig& config,
                    std::shared_ptr<ProgressKeeper> keeper, LiveEngine& engine, Outbox& outbox);

  /// `position` is the sender's at its frame, if there is a sender.
  void on_event(const Event& event, std::optional<Position> position);
  /// With the voice whose microphone has heard a trial.
  void note_crosstalk(const std::string& other) { watch_.add_crosstalk(other); }
  /// Several times a second. `imposed` is a rest that the daemon needs of it.
  void follow_clock(std::int64_t local_s, Rest imposed);
  /// To resume also forgets what it has found wrong, and takes the loop as it then is.
  void set_paused(bool paused);
  /// From now on its progress is not saved.
  void retire();
  void raise_alarms(AlarmList& alarms, double now_s) const;

  [[nodiscard]] Experiment& experiment() const { return *experiment_; }
  [[nodiscard]] const std::shared_ptr<const ExperimentConfig>& config() const { return config_; }
  [[nodiscard]] const std::shared_ptr<ProgressKeeper>& keeper() const { return keeper_; }
  [[nodiscard]] const ExperimentProgress& progress() const { return keeper_->state.progress; }
  [[nodiscard]] bool is_paused() const { return keeper_->state.paused; }
  /// As the experiment last said.
  [[nodiscard]] Rest rest() const { return rest_; }
  [[nodiscard]] std::string warning() const { return watch_.warning(); }
  [[nodiscard]] std::vector<DayTally> today() const;
  /// The one in force; or empty.
  [[nodiscard]] const std::string& context() const { return context_; }

 private:
  void tell_experiment() const;
  void announce(std::string_view verb, std::vector<Argument> arguments,
                std::optional<int> ttl_level);

  std::string voice_;
  std::shared_ptr<const ExperimentConfig> config_;
  std::shared_ptr<ProgressKeeper> keeper_;
  Outbox& outbox_;
  double rate_;
  std::optional<Peer> destination_;
  std::shared_ptr<Experiment> experiment_;
  Circumstances by_clock_;
  Rest imposed_ = Rest::none, rest_ = Rest::none;
  ExperimentWatch watch_;
  SilenceWatch silence_;
  std::string context_;
};

}  // namespace syrinx
