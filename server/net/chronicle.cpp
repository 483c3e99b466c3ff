#include "server/net/chronicle.hpp"

namespace syrinx {

std::unique_ptr<Run> Chronicle::begin(entry::Begin begin, Integrator& integrator) {
  Run::Clock clock = [wall = wall_at, now = steady_now](Frame /*frame*/) { return wall(now()); };
  if (begin.clock == "card")
    clock = [wall = wall_at, &card = integrator.clock()](Frame frame) {
      return wall(card.time_of(frame));
    };
  return std::make_unique<Run>(*journal, ++runs, std::move(begin), std::move(clock));
}

void Chronicle::remark(entry::Remark remark, Integrator& integrator) const {
  if (!records) return;
  const WallTime wall =
      wall_at(integrator.clock().time_of(remark.at.value_or(integrator.frames_rendered())));
  journal->add({0, wall, std::move(remark)});
}

}  // namespace syrinx
