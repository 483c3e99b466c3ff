#include "server/control/experiment_roster.hpp"

#include <utility>

namespace syrinx {

std::shared_ptr<ProgressKeeper> ExperimentRoster::prepare(
    const std::string& voice, const ExperimentConfig& config,
    std::shared_ptr<ProgressKeeper> open) const {
  ExperimentSession::check(voice, config, engine_.format());
  const bool saves = sink_ != nullptr && !config.state_file.empty();
  const Path path = saves ? config.state_file : "";
  if (const auto running = real_.find(voice);
      running != real_.end() && running->second->keeper()->path() == path)
    open = running->second->keeper();
  if (!open || open->path() != path)
    open = saves ? std::make_shared<ProgressKeeper>(voice, path, *sink_, record_folder_)
                 : std::make_shared<ProgressKeeper>();
  open->check_schedule(voice, config);
  return open;
}

void ExperimentRoster::start(const std::string& voice, const ExperimentConfig& config,
                             std::shared_ptr<ProgressKeeper> keeper) {
  remove(voice);
  real_[voice] =
      std::make_shared<ExperimentSession>(voice, config, std::move(keeper), engine_, outbox_);
}

void ExperimentRoster::remove(const std::string& voice) {
  if (const auto old = real_.extract(voice)) old.mapped()->retire();
}

void ExperimentRoster::begin_test(const std::string& voice) {
  const ExperimentSession& own = *real_.at(voice);
  ExperimentConfig config = *own.config();
  config.is_test = true;
  config.hours.clear();
  tests_[voice] = std::make_shared<ExperimentSession>(
      voice, config, std::make_shared<ProgressKeeper>(own.keeper()->state), engine_, outbox_);
}

std::shared_ptr<ExperimentSession> ExperimentRoster::in_force(std::string_view voice) const {
  for (const Sessions* sessions : {&tests_, &real_}) {
    if (const auto found = sessions->find(voice); found != sessions->end()) return found->second;
  }
  return nullptr;
}

}  // namespace syrinx
