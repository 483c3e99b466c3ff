#include "server/control/record_session.hpp"

namespace syrinx {

std::unique_ptr<RunRecorder> RecordSession::begin(entry::Begin begin, LiveEngine& engine) {
  RunRecorder::Clock clock = [wall = wall_at, now = steady_now](Frame /*frame*/) {
    return wall(now());
  };
  if (begin.clock == "card")
    clock = [wall = wall_at, &card = engine.clock()](Frame frame) {
      return wall(card.time_of(frame));
    };
  return std::make_unique<RunRecorder>(*record_sink, ++runs, std::move(begin), std::move(clock));
}

void RecordSession::remark(entry::Remark remark, LiveEngine& engine) const {
  if (!records) return;
  const WallTime wall =
      wall_at(engine.clock().time_of(remark.at.value_or(engine.frames_rendered())));
  record_sink->add({0, wall, std::move(remark)});
}

}  // namespace syrinx
