// The memory that one slot of an engine borrows, since the engine allocates none.
#pragma once

#include <optional>
#include <vector>

#include "server/engine/command.hpp"

namespace syrinx {

/// It must last as long as the engine. Not for the engine's own thread.
class SlotStorage {
 public:
  explicit SlotStorage(int rate) : rate_(rate) {}

  /// Once the slot's last voice has closed. The setup is given what its settings and its experiment
  /// need.
  command::Open open(const VoiceSetup& setup);
  /// What must be sent ahead of that change, if anything.
  std::optional<command::Lend> lend_for(Assignment change);

 private:
  std::span<float> delay_line();

  int rate_;
  VoiceSetup setup_;
  std::vector<float> delay_line_;
};

}  // namespace syrinx
