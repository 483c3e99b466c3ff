// Hands what a watched voice takes in and gives out to its scope, for the page.
#pragma once

#include "server/control/voice.hpp"

namespace syrinx {

class ScopeObserver final : public VoiceObserver {
 public:
  void on_hold(Voice& voice, const request::Hold& hold, const InputFaults& /*faults*/,
               const RequestContext& /*context*/) override {
    if (!voice.scope) return;
    for (const request::ChannelValue value : hold.values) voice.scope->add_held(value);
  }

  void on_stream(Voice& voice, const Signal& block, const StreamResult& result,
                 const RequestContext& /*context*/) override {
    if (voice.scope && result.placement && result.verdict != StreamClock::Verdict::reordered)
      voice.scope->add_input(block, result.placement->start(), voice.settings.now());
  }

  void on_render(Voice& voice, const Signal& block, const RenderResult& result,
                 const RequestContext& /*context*/) override {
    if (voice.scope) voice.scope->add_input(block, result.first, voice.settings.now());
  }

  /// It shows the session that was driven last.
  void on_audio(Voice& voice, Session session, Feed feed, Frame first,
                std::span<const float> samples) override {
    if (voice.scope && (session == Session::render) == (voice.input.kind == "render"))
      voice.scope->add_feed(feed, first, samples, voice.settings.now());
  }

  void on_event(Voice& voice, Session /*session*/, const Event& event) override {
    if (voice.scope) voice.scope->add_event(event);
  }
};

}  // namespace syrinx
