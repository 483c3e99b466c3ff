// The network thread's side of an experiment: it announces the trials, and saves the standing.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "server/engine/integrator.hpp"
#include "server/net/peer.hpp"
#include "server/record/entry.hpp"
#include "server/record/saved_state.hpp"

namespace syrinx {

class Study {
 public:
  /// Carries on from the design's state file. Without a journal, it saves nothing. Throws BadInput.
  Study(std::string voice, std::shared_ptr<const Design> design, Integrator& integrator,
        Outbox& outbox, Journal* journal);

  void tell(const Event& event);

  [[nodiscard]] Experiment& experiment() const { return *experiment_; }
  [[nodiscard]] const std::shared_ptr<const Design>& design() const { return design_; }
  [[nodiscard]] const Standing& standing() const { return state_.standing; }

 private:
  void announce(std::string_view verb, std::vector<Argument> arguments,
                std::optional<int> ttl_level);

  std::string voice_;
  std::shared_ptr<const Design> design_;
  Outbox& outbox_;
  Journal* journal_;
  std::optional<Peer> destination_;
  SavedState state_;
  Experiment* experiment_;
};

}  // namespace syrinx
