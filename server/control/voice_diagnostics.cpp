#include "server/control/voice_diagnostics.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <bit>
#include <utility>

namespace syrinx {

namespace {

void add_remark(RunRecorder* run, const char* event, std::optional<Frame> at,
                Details details = {}) {
  if (run != nullptr) run->remark({event, at, std::move(details)});
}

}  // namespace

void VoiceDiagnostics::on_hold(Voice& voice, const request::Hold& /*hold*/,
                               const InputFaults& faults, const RequestContext& /*context*/) {
  note_faults(voice, Session::live, faults, false);
}

void VoiceDiagnostics::on_stream(Voice& voice, const Signal& block, const StreamResult& result,
                                 const RequestContext& /*context*/) {
  note_verdict(voice, result.verdict);
  if (result.verdict == StreamClock::Verdict::started &&
      voice.live.stream_clock().measured_delay_s())
    spdlog::info("voice {}: from its arrivals so far, this take has stream_delay_ms = {:g}",
                 voice.name, 1000 * result.delay_s);
  if (result.placement)
    note_faults(voice, Session::live, result.faults, block.layout.has(Channel::sound));
}

void VoiceDiagnostics::on_render(Voice& voice, const Signal& block, const RenderResult& result,
                                 const RequestContext& /*context*/) {
  note_verdict(voice,
               result.started ? StreamClock::Verdict::started : StreamClock::Verdict::in_order);
  note_faults(voice, Session::render, result.faults, block.layout.has(Channel::sound));
  if (result.lost > 0) note_gap(voice, Session::render, result.lost, result.first);
}

void VoiceDiagnostics::note_faults(Voice& voice, Session session, const InputFaults& faults,
                                   bool has_sound) {
  note_clamps(voice, session, faults.clamps);
  const ExperimentSession* experiment = voice.experiment_in(session);
  std::string_view advice = faults.advice;
  if (!has_sound && experiment != nullptr && experiment->config()->detector)
    advice = "its detector listens to a stream of `sound`, and this input is none";
  if (!has_sound && voice.settings->is_direct())
    advice = "path = direct plays a stream of `sound`, and this input is none";
  note_advice(voice, advice);
}

void VoiceDiagnostics::on_event(Voice& voice, Session /*session*/, const Event& event) {
  if (const auto* delay = std::get_if<event::DirectDelay>(&event.what))
    voice.direct.delay_ms = delay->ms;
  const auto* howl = std::get_if<event::Howl>(&event.what);
  if (howl == nullptr) return;
  voice.direct.howl_cut_db = howl->cut_db;
  if (howl->stage == HowlStage::suspected)
    warn(
        voice,
        "its sound has stayed at the ceiling, so it is silenced for a moment to test for feedback");
  if (howl->stage != HowlStage::confirmed) return;
  ++voice.health.howls;
  spdlog::error(
      "voice {}: ITS MICROPHONE HEARS ITS LOUDSPEAKER, AND HOWLED. It stays {} dB down until its "
      "gain_db is set again",
      voice.name, howl->cut_db);
}

void VoiceDiagnostics::on_notice(Voice& voice, const Notice& notice) {
  switch (notice.kind) {
    case Notice::Kind::gap:
      note_gap(voice, Session::live, notice.count, notice.at);
      break;
    case Notice::Kind::late_block:  // The gap that it leaves is what is logged.
      ++voice.health.late_blocks;
      add_remark(voice.run(Session::live), "late_block", notice.at,
                 {{"frames_late", static_cast<double>(notice.count)}});
      break;
    case Notice::Kind::concealed:  // The gap in its gestures is what is warned of.
      voice.health.concealed_frames += notice.count;
      add_remark(voice.run(Session::live), "concealed", notice.at,
                 {{"input_frames", static_cast<double>(notice.count)}});
      break;
    case Notice::Kind::sound_jump:
      ++voice.health.sound_jumps;
      add_remark(voice.run(Session::live), "sound_jump", notice.at,
                 {{"frames_late", static_cast<double>(notice.count)}});
      break;
    case Notice::Kind::xrun:  // It is no voice's.
      break;
    case Notice::Kind::clamped:
      note_clamps(voice, Session::live, notice.count);
      break;
    case Notice::Kind::hold_expired:
      add_remark(voice.run(Session::live), "hold_expired", notice.at);
      warn(voice, "its gesture has faded, after hold_s without a message");
      break;
    case Notice::Kind::early_command:
      add_remark(voice.run(Session::live), "early_command", notice.at,
                 {{"frames_early", static_cast<double>(notice.count)}});
      warn(voice,
           fmt::format("too many timetags at once: one acted {} frames early", notice.count));
      break;
  }
}

void VoiceDiagnostics::note_verdict(Voice& voice, StreamClock::Verdict verdict) {
  using enum StreamClock::Verdict;
  VoiceHealth& health = voice.health;
  ++health.blocks;
  switch (verdict) {
    case in_order:
      break;
    case reordered:
      ++health.reordered_blocks;
      break;
    case duplicate:
      ++health.duplicate_blocks;
      break;
    case started:
      if (health.takes++ > 0) warn(voice, "its sender paused, jumped or started again");
      break;
    case resynced:
      ++health.resyncs;
      add_remark(voice.run(Session::live), "resync", std::nullopt);
      warn(voice, "its delay was far from the setting, and has jumped back to it");
      break;
    case stray:
      ++health.stray_blocks;
      add_remark(voice.run(Session::live), "stray_block", std::nullopt);
      warn(voice, "a block was dropped: its index is far ahead of the stream's");
      break;
  }
}

void VoiceDiagnostics::note_gap(Voice& voice, Session session, std::int64_t frames, Frame end) {
  add_remark(voice.run(session), "gap",
             session == Session::live ? std::optional(end) : std::nullopt,
             {{"input_frames", static_cast<double>(frames)}});
  ++voice.health.gaps;
  voice.health.lost_frames += frames;
  warn(voice,
       fmt::format("gap: {} input frames were lost or late, up to output frame {}", frames, end));
}

/// Logged at the first, and then each time that the count doubles.
void VoiceDiagnostics::note_clamps(Voice& voice, Session session, std::uint64_t clamps) {
  if (clamps == 0) return;
  add_remark(voice.run(session), "clamp", std::nullopt, {{"values", static_cast<double>(clamps)}});
  const std::uint64_t before = voice.health.clamps;
  voice.health.clamps += clamps;
  if (std::bit_width(voice.health.clamps) == std::bit_width(before)) return;
  warn(voice, fmt::format("{} values so far were outside the stable range, and were clamped",
                          voice.health.clamps));
}

void VoiceDiagnostics::note_advice(Voice& voice, std::string_view advice) {
  if (std::exchange(voice.advice, advice) != advice && !advice.empty()) warn(voice, advice);
}

void VoiceDiagnostics::note_two_senders(Voice& voice, const Peer& one, const Peer& other) {
  if (!std::has_single_bit(++voice.health.sender_changes)) return;
  add_remark(voice.run(Session::live), "two_senders", std::nullopt,
             {{"one", to_string(one)}, {"other", to_string(other)}});
  warn(voice,
       fmt::format("two senders drive it by turns: {} and {}", to_string(one), to_string(other)));
}

/// Each voice has a limit, so that one in trouble cannot crowd another's warnings out.
void VoiceDiagnostics::warn(Voice& voice, std::string_view text) {
  if (!voice.warnings.spend(now_s_)) {
    errors_.leave_out();
    return;
  }
  errors_.warn(fmt::format("voice {}: {}", voice.name, text), now_s_);
}

}  // namespace syrinx
