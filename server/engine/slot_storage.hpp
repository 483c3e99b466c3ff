// The memory that one slot of an engine borrows, since the engine allocates none.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "server/engine/command.hpp"
#include "server/engine/direct_source.hpp"

namespace syrinx {

/// It must last as long as the engine, whose sink it is given. Not for the engine's own thread.
class SlotStorage {
 public:
  SlotStorage(Slot slot, int rate, EngineSink& sink) : slot_(slot), rate_(rate), sink_(&sink) {}

  /// Once the slot's last voice has closed. The setup is given what its settings and its experiment
  /// need.
  command::Open open(const VoiceSetup& setup);
  /// What must be sent ahead of that change, if anything.
  std::optional<command::Lend> lend_for(Assignment change);

 private:
  std::span<float> delay_line();
  DirectSource* direct_source(bool at_opening);

  Slot slot_;
  int rate_;
  EngineSink* sink_;
  VoiceSetup setup_;
  std::vector<float> delay_line_;
  std::unique_ptr<DirectSource> direct_;
};

/// One for each slot.
std::vector<SlotStorage> storage_for(std::size_t slots, int rate, EngineSink& sink);

}  // namespace syrinx
