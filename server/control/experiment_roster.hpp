// The experiments that run: each voice's own, and any test that stands in for it.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "server/control/experiment_session.hpp"
#include "server/control/record_session.hpp"

namespace syrinx {

class ExperimentRoster {
 public:
  using Sessions = std::map<std::string, std::shared_ptr<ExperimentSession>, std::less<>>;

  ExperimentRoster(LiveEngine& engine, Outbox& outbox, const RecordContext& record)
      : engine_(engine), outbox_(outbox), sink_(record.sink), record_folder_(record.folder) {}

  /// Checks that the experiment can run, and returns its progress. That is `open`, or the running
  /// experiment's, if either is of the same file. Throws BadInput or RuinedState.
  [[nodiscard]] std::shared_ptr<ProgressKeeper> prepare(
      const std::string& voice, const ExperimentConfig& config,
      std::shared_ptr<ProgressKeeper> open = nullptr) const;
  /// In the place of any other.
  void start(const std::string& voice, const ExperimentConfig& config,
             std::shared_ptr<ProgressKeeper> keeper);
  void remove(const std::string& voice);

  /// It works on a copy of the progress, at any hour.
  void begin_test(const std::string& voice);
  void end_test(const std::string& voice) { tests_.erase(voice); }

  /// The one that the voice is to run now; or null.
  [[nodiscard]] std::shared_ptr<ExperimentSession> in_force(std::string_view voice) const;
  [[nodiscard]] const Sessions& real() const { return real_; }
  [[nodiscard]] const Sessions& tests() const { return tests_; }

 private:
  LiveEngine& engine_;
  Outbox& outbox_;
  RecordSink* sink_;
  Path record_folder_;
  Sessions real_, tests_;
};

}  // namespace syrinx
