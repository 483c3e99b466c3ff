#include "server/control/record_session.hpp"

#include <cmath>

#include "server/control/voice.hpp"

namespace syrinx {

void RecordSession::log(LogEvent event, std::optional<Frame> at, const std::string& voice) const {
  if (!context_.records) return;
  const Frame frame = at.value_or(engine_.frames_rendered());
  context_.sink->add(
      {0,
       {},
       LogLine{
           std::move(event), context_.wall_at(engine_.clock().time_of(frame)), frame, {}, voice}});
}

void RecordSession::shut_down() const {
  if (context_.records)
    context_.sink->add({0, context_.wall_at(context_.steady_now()), entry::End{}});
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
      RunRecorder::Clocks{
          [this, is_live, &card = engine_.clock()](Frame frame) {
            return context_.wall_at(is_live ? card.time_of(frame) : context_.steady_now());
          },
          [&voice, session](Frame frame) { return voice.position_at(session, frame); }});
}

void RecordSession::on_hold(Voice& voice, const request::Hold& hold, const InputFaults& /*faults*/,
                            const RequestContext& context) {
  if (RunRecorder* run = voice.run(Session::live))
    run->log(event::Held{hold.values, hold.note},
             std::llround(engine_.clock().frame_at(context.time_s)));
}

void RecordSession::on_stream(Voice& voice, const Signal& block, const StreamResult& result,
                              const RequestContext& /*context*/) {
  RunRecorder* run = voice.run(Session::live);
  if (run == nullptr || !result.placement) return;
  const Placement& placement = *result.placement;
  if (result.verdict == StreamClock::Verdict::started) {
    run->log(event::TakeBegan{placement.take, 1000 * result.delay_s},
             voice.live.stream_clock().start_frame(), placement.first);
  }
  run->add_input({placement.take, placement.first, block, false});
}

void RecordSession::on_render(Voice& voice, const Signal& block, const RenderResult& result,
                              const RequestContext& /*context*/) {
  RunRecorder* run = voice.run(Session::render);
  if (run == nullptr) return;
  if (result.started)
    run->log(event::TakeBegan{1}, result.first, voice.render.position_at(result.first));
  run->add_input({1, result.position, block, true});
}

void RecordSession::on_sing(Voice& voice, const std::string& name, Frame at) {
  if (RunRecorder* run = voice.run(Session::live)) run->log(event::SongAsked{name}, at);
}

void RecordSession::on_audio(Voice& voice, Session session, Feed feed, Frame first,
                             std::span<const float> samples) {
  RunRecorder* run = voice.run(session);
  if (run == nullptr) return;
  run->add_feed(feed, first, samples);
  if (session == Session::live && feed == Feed::record)
    voice.anchors.follow(voice.live.stream_clock().positions(), *run);
}

void RecordSession::on_event(Voice& voice, Session session, const Event& event) {
  if (RunRecorder* run = voice.run(session)) run->add_event(event);
}

}  // namespace syrinx
