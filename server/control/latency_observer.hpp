// Counts how long the daemon keeps each input.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "server/control/voice_observer.hpp"
#include "server/status/latencies.hpp"

namespace syrinx {

class LatencyObserver final : public VoiceObserver {
 public:
  /// Without `steady_now`, a `render` is not timed.
  LatencyObserver(LiveEngine& engine, std::function<double()> steady_now)
      : engine_(engine), steady_now_(std::move(steady_now)) {}

  [[nodiscard]] const Latencies& latencies() const { return latencies_; }

  void on_hold(Voice& /*voice*/, const request::Hold& /*hold*/, const InputFaults& /*faults*/,
               const RequestContext& context) override {
    if (context.timetagged) return;
    const CardClock& card = engine_.clock();
    const auto period = static_cast<double>(engine_.period());
    const auto next =
        static_cast<Frame>(std::ceil(card.frame_at(context.time_s) / period) * period);
    latencies_.gesture.add(card.time_of(std::max(engine_.frames_rendered(), next)) -
                           context.time_s);
  }

  void on_stream(Voice& /*voice*/, const Signal& /*block*/, const StreamResult& result,
                 const RequestContext& context) override {
    if (result.placement)
      latencies_.stream.add(engine_.clock().time_of(result.placement->start()) - context.time_s);
  }

  void on_render(Voice& /*voice*/, const Signal& /*block*/, const RenderResult& /*result*/,
                 const RequestContext& context) override {
    if (steady_now_) latencies_.render.add(steady_now_() - context.time_s);
  }

 private:
  LiveEngine& engine_;
  std::function<double()> steady_now_;
  Latencies latencies_;
};

}  // namespace syrinx
