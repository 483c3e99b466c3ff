// Those who follow what voices do, and change none of it: the record, the page's scope, the
// diagnostics, the latency counts, and experiments' announcements.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "server/control/render_session.hpp"
#include "server/control/request_context.hpp"

namespace syrinx {

class Voice;

/// Which of a voice's two sessions something befell.
enum class Session : std::uint8_t { live, render };

class VoiceObserver {
 public:
  virtual ~VoiceObserver() = default;

  virtual void on_opened(Voice& /*voice*/, Session /*session*/) {}

  // A request has been carried out.
  virtual void on_hold(Voice& /*voice*/, const request::Hold& /*hold*/,
                       const InputFaults& /*faults*/, const RequestContext& /*context*/) {}
  virtual void on_stream(Voice& /*voice*/, const Signal& /*block*/, const StreamResult& /*result*/,
                         const RequestContext& /*context*/) {}
  virtual void on_render(Voice& /*voice*/, const Signal& /*block*/, const RenderResult& /*result*/,
                         const RequestContext& /*context*/) {}
  virtual void on_sing(Voice& /*voice*/, const std::string& /*name*/, Frame /*at*/) {}

  // An engine has spoken.
  virtual void on_audio(Voice& /*voice*/, Session /*session*/, Feed /*feed*/, Frame /*first*/,
                        std::span<const float> /*samples*/) {}
  virtual void on_event(Voice& /*voice*/, Session /*session*/, const Event& /*event*/) {}
};

struct VoiceObservers {
  template <class Method, class... Arguments>
  void notify(Method method, Voice& voice, const Arguments&... arguments) const {
    // NOLINTNEXTLINE(misc-const-correctness): the method changes it
    for (VoiceObserver* each : all) (each->*method)(voice, arguments...);
  }

  std::vector<VoiceObserver*> all;
};

}  // namespace syrinx
