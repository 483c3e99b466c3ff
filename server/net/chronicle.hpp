// Opens the runs of a daemon's record, and stamps them with the wall clock.
#pragma once

#include <functional>
#include <memory>

#include "server/engine/integrator.hpp"
#include "server/record/run.hpp"

namespace syrinx {

struct Chronicle {
  /// Only if it `records`.
  std::unique_ptr<Run> begin(entry::Begin begin, Integrator& integrator);
  /// Of the daemon itself. Its frame is the card's.
  void remark(entry::Remark remark, Integrator& integrator) const;

  Journal* journal =
      nullptr;  ///< It also takes experiments' states, so it can be there with no record.
  bool records = false;
  /// The wall clock at a time on the steady clock.
  std::function<WallTime(double steady_s)> wall_at{};
  std::function<double()> steady_now{};
  RunId runs = 0;
};

}  // namespace syrinx
