#include "server/control/voice.hpp"

namespace syrinx {

Voice::Voice(std::string_view its_name, const SavedVoice& saved,
             std::shared_ptr<ExperimentSession> its_experiment, LiveEngine& engine,
             const VoiceObservers& observers)
    : name(its_name),
      settings(saved.settings),
      experiment(std::move(its_experiment)),
      live(engine, settings, saved.held),
      render(engine.format().rate, [this] { return prepare_render(); }),
      loop_meter(engine.format().rate),
      microphone(engine.format().rate),
      observers_(observers) {}

/// Its last events need all the rest.
Voice::~Voice() {
  render.end();
  if (RunRecorder* recorder = run(Session::live))
    anchors.finish(live.stream_clock().positions(), *recorder);
}

std::optional<Position> Voice::position_at(Session session, Frame frame) const {
  constexpr double rounding = 1e-3;
  const std::optional<double> position = session == Session::live
                                             ? live.stream_clock().positions().position_at(frame)
                                             : render.position_at(frame);
  if (!position) return std::nullopt;
  return static_cast<Position>(std::floor(*position + rounding));
}

ExperimentSession* Voice::experiment_in(Session session) const {
  const bool runs_there =
      experiment != nullptr && experiment->config()->on_render == (session == Session::render);
  return runs_there ? experiment.get() : nullptr;
}

VoiceStatus Voice::status(const CardClock& card, double now_s) const {
  VoiceStatus status{.name = name,
                     .settings = settings.now(),
                     .source = "card",
                     .level = level,
                     .health = health,
                     .advice = advice,
                     .subscribers = subscribers.size(),
                     .held = live.held(),
                     .direct = direct};
  status.microphone_peak = microphone_peak;
  if (settings->last_input() == 0) {
    status.source = input.kind;
    status.layout = input.layout;
    status.idle_s = std::max(now_s - input.at_s, 0.0);
    if (input.sender.port != 0) status.sender = to_string(input.sender);
  }
  if (experiment != nullptr) {
    status.experiment = experiment->config();
    status.progress = experiment->progress();
    status.experiment_warning = experiment->warning();
    status.today = experiment->today();
    status.context = experiment->context();
    status.rest = experiment->is_paused() ? Rest::paused : experiment->rest();
  }
  if (const StreamClock& stream = live.stream_clock(); stream.rate() > 0) {
    status.stream = {stream.rate(),
                     stream.start_frame(),
                     stream.start_position(),
                     1000 * (stream.block_s() + live.stream_delay_s() + card.period_s()),
                     1000 * stream.block_s(),
                     stream.drift_ppm() - card.drift_ppm(),
                     stream.arrivals().least_delay_ms()};
    const Frame now = std::llround(card.frame_at(now_s));
    if (const std::optional<Position> position = position_at(Session::live, now))
      status.stream->playing = {now, *position};
  }
  return status;
}

OfflineSetup Voice::prepare_render() {
  direct = {};
  observers_.notify(&VoiceObserver::on_opened, *this, Session::render);
  const ExperimentSession* own = experiment_in(Session::render);
  return {own != nullptr ? &own->experiment() : nullptr, this, run(Session::render) != nullptr};
}

void Voice::on_audio(Slot /*slot*/, Feed feed, Frame first, std::span<const float> samples) {
  observers_.notify(&VoiceObserver::on_audio, *this, Session::render, feed, first, samples);
}

void Voice::on_event(Slot /*slot*/, const Event& event) {
  observers_.notify(&VoiceObserver::on_event, *this, Session::render, event);
}

}  // namespace syrinx
