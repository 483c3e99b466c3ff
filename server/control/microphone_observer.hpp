// Hands the input of each experiment, and of each recorded microphone, to its MicrophoneWatch.
#pragma once

#include "server/control/voice.hpp"
#include "server/engine/card_input.hpp"

namespace syrinx {

class MicrophoneObserver final : public VoiceObserver {
 public:
  explicit MicrophoneObserver(const LiveEngine& engine) : engine_(engine) {}

  static bool watches(const Voice& voice) {
    return voice.experiment != nullptr ||
           (voice.settings->input_sound > 0 && voice.run(Session::live) != nullptr);
  }
  /// Several times a second, since a lost input brings no call.
  void check(Voice& voice) const {
    if (watches(voice) && voice.live.is_open() && is_on_card(voice))
      note_loss(voice, Session::live, engine_.frames_rendered());
  }

  void on_audio(Voice& voice, Session session, Feed feed, Frame first,
                std::span<const float> samples) override {
    if (!watches(voice)) return;
    const int rate = engine_.format().rate;
    if (feed == Feed::card_sound) add(voice, session, samples, rate, first);
    if (feed != Feed::card_input) return;
    if (const std::optional<Signal> wired =
            wired_channels(feed, samples, voice.settings.now(), rate))
      add(voice, session, wired->channel(Channel::sound), rate, first);
  }
  void on_stream(Voice& voice, const Signal& block, const StreamResult& /*result*/,
                 const RequestContext& /*context*/) override {
    if (voice.experiment_in(Session::live) != nullptr)
      add(voice, Session::live, block.channel(Channel::sound), block.rate,
          engine_.frames_rendered());
  }
  void on_render(Voice& voice, const Signal& block, const RenderResult& result,
                 const RequestContext& /*context*/) override {
    if (is_on_card(voice)) return;
    if (result.started) voice.microphone = MicrophoneWatch(engine_.format().rate);
    add(voice, Session::render, block.channel(Channel::sound), block.rate, result.first);
    note_loss(voice, Session::render, result.first);
  }

 private:
  static bool is_on_card(const Voice& voice) {
    return voice.experiment_in(Session::render) == nullptr;
  }
  static void add(Voice& voice, Session session, std::span<const float> samples, double rate,
                  Frame now) {
    if (voice.microphone.add(samples, rate, now) && voice.run(session) != nullptr)
      voice.run(session)->log(event::InputBack{});
  }
  static void note_loss(Voice& voice, Session session, Frame now) {
    const std::optional<Frame> since = voice.microphone.take_loss(now);
    if (since && voice.run(session) != nullptr) voice.run(session)->log(event::InputLost{}, since);
  }

  const LiveEngine& engine_;
};

}  // namespace syrinx
