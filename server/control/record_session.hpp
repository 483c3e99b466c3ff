// Opens the runs of a daemon's record, and stamps them with the wall clock.
#pragma once

#include <functional>
#include <memory>

#include "server/engine/live_engine.hpp"
#include "server/record/run_recorder.hpp"

namespace syrinx {

struct RecordSession {
  /// Only if it `records`.
  std::unique_ptr<RunRecorder> begin(entry::Begin begin, LiveEngine& engine);
  /// Of the daemon itself. Its frame is the card's.
  void remark(entry::Remark remark, LiveEngine& engine) const;

  RecordSink* record_sink =
      nullptr;  ///< It also takes experiments' states, so it can be there with no record.
  bool records = false;
  /// The wall clock at a time on the steady clock.
  std::function<WallTime(double steady_s)> wall_at{};
  std::function<double()> steady_now{};
  RunId runs = 0;
};

}  // namespace syrinx
