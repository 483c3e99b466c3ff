#include "server/engine/slot_storage.hpp"

#include "server/engine/output_chain.hpp"
#include "server/experiment/experiment.hpp"

namespace syrinx {

command::Open SlotStorage::open(const VoiceSetup& setup) {
  setup_ = setup;
  if (setup.experiment != nullptr && setup.experiment->config().delays()) setup_.keeps_past = true;
  if (setup_.keeps_past || setup.settings.delay_ms > 0) setup_.delay_line = delay_line();
  direct_.reset();
  if (setup.experiment != nullptr && setup.experiment->config().takes_sound())
    setup_.takes_sound = true;
  if (setup_.runs_direct() || setup.experiment != nullptr) setup_.direct = direct_source(true);
  return {&setup_};
}

std::optional<command::Lend> SlotStorage::lend_for(Assignment change) {
  if (change.value == 0) return std::nullopt;
  if (change.field == &VoiceSettings::delay_ms) return command::Lend{.delay_line = delay_line()};
  if (change.field == &VoiceSettings::path) return command::Lend{.direct = direct_source(false)};
  return std::nullopt;
}

std::span<float> SlotStorage::delay_line() {
  delay_line_.resize(delay_line_size(rate_));
  return delay_line_;
}

DirectSource* SlotStorage::direct_source(bool at_opening) {
  if (!direct_) direct_ = std::make_unique<DirectSource>(slot_, rate_, *sink_, setup_, at_opening);
  return direct_.get();
}

std::vector<SlotStorage> storage_for(std::size_t slots, int rate, EngineSink& sink) {
  std::vector<SlotStorage> all;
  all.reserve(slots);
  for (Slot slot = 0; slot < slots; ++slot) all.emplace_back(slot, rate, sink);
  return all;
}

}  // namespace syrinx
