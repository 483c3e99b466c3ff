#include "server/engine/slot_storage.hpp"

#include "server/engine/output_chain.hpp"
#include "server/experiment/experiment.hpp"

namespace syrinx {

command::Open SlotStorage::open(const VoiceSetup& setup) {
  setup_ = setup;
  if (setup.experiment != nullptr && setup.experiment->config().delays()) setup_.keeps_past = true;
  if (setup_.keeps_past || setup.settings.delay_ms > 0) setup_.delay_line = delay_line();
  return {&setup_};
}

std::optional<command::Lend> SlotStorage::lend_for(Assignment change) {
  if (change.field != &VoiceSettings::delay_ms || change.value == 0) return std::nullopt;
  return command::Lend{delay_line()};
}

std::span<float> SlotStorage::delay_line() {
  delay_line_.resize(delay_line_size(rate_));
  return delay_line_;
}

}  // namespace syrinx
