// Hands a voice's trials to its experiment's session, which announces and saves them.
#pragma once

#include "server/control/voice.hpp"

namespace syrinx {

class ExperimentObserver final : public VoiceObserver {
 public:
  void on_event(Voice& voice, Session session, const Event& event) override {
    if (ExperimentSession* experiment = voice.experiment_in(session))
      experiment->on_event(event, voice.position_at(session, event.at));
  }
};

}  // namespace syrinx
