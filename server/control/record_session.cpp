#include "server/control/record_session.hpp"

#include <cmath>

#include "server/control/voice.hpp"

namespace syrinx {

void RecordSession::remark(entry::Remark remark) const {
  if (!context_.records) return;
  const Frame at = remark.at.value_or(engine_.frames_rendered());
  remark.at = at;
  context_.sink->add({0, context_.wall_at(engine_.clock().time_of(at)), std::move(remark)});
}

void RecordSession::on_opened(Voice& voice, Session session) {
  if (!context_.records) return;
  const bool is_live = session == Session::live;
  const ExperimentSession* experiment = voice.experiment_in(session);
  std::unique_ptr<RunRecorder>& run = voice.runs[static_cast<int>(session)];
  run.reset();  // Its end comes before the next one's beginning.
  run = std::make_unique<RunRecorder>(
      *context_.sink, ++runs_,
      entry::Begin{voice.name, is_live ? "card" : "render", engine_.format().rate,
                   std::make_shared<VoiceSettings>(voice.settings.now()),
                   experiment != nullptr ? experiment->config() : nullptr},
      [this, is_live, &card = engine_.clock()](Frame frame) {
        return context_.wall_at(is_live ? card.time_of(frame) : context_.steady_now());
      });
}

void RecordSession::on_hold(Voice& voice, const request::Hold& hold, const InputFaults& /*faults*/,
                            const RequestContext& context) {
  RunRecorder* run = voice.run(Session::live);
  if (run == nullptr) return;
  entry::Remark remark{"hold", std::llround(engine_.clock().frame_at(context.time_s))};
  for (const auto [channel, value] : hold.values)
    remark.details.emplace_back(name_of(channel), value);
  if (hold.note) {
    remark.details.emplace_back("note", hold.note->number);
    remark.details.emplace_back("velocity", hold.note->velocity);
  }
  run->remark(std::move(remark));
}

void RecordSession::on_stream(Voice& voice, const Signal& block, const StreamResult& result,
                              const RequestContext& /*context*/) {
  RunRecorder* run = voice.run(Session::live);
  if (run == nullptr || !result.placement) return;
  const Placement& placement = *result.placement;
  if (result.verdict == StreamClock::Verdict::started) {
    run->remark({"take",
                 voice.live.stream_clock().start_frame(),
                 {{"take", static_cast<double>(placement.take)},
                  {"position", static_cast<double>(placement.first)},
                  {"stream_delay_ms", std::round(1e6 * result.delay_s) / 1000}}});
  }
  run->add_input({placement.take, placement.first, block, false});
}

void RecordSession::on_render(Voice& voice, const Signal& block, const RenderResult& result,
                              const RequestContext& /*context*/) {
  if (RunRecorder* run = voice.run(Session::render))
    run->add_input({1, result.position, block, true});
}

void RecordSession::on_sing(Voice& voice, const std::string& name, Frame at) {
  if (RunRecorder* run = voice.run(Session::live)) run->remark({"sing", at, {{"name", name}}});
}

void RecordSession::on_audio(Voice& voice, Session session, Feed feed, Frame first,
                             std::span<const float> samples) {
  if (RunRecorder* run = voice.run(session)) run->add_feed(feed, first, samples);
}

void RecordSession::on_event(Voice& voice, Session session, const Event& event) {
  if (RunRecorder* run = voice.run(session)) run->add_event(event);
}

}  // namespace syrinx
