#include "server/control/voice_diagnostics.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <bit>
#include <utility>

#include "protocol/overloaded.hpp"

namespace syrinx {

namespace {

void add_to_record(const Voice& voice, Session session, LogEvent event) {
  if (RunRecorder* run = voice.run(session)) run->log(std::move(event));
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
  if (result.lost == 0) return;
  if (RunRecorder* run = voice.run(Session::render))
    run->log(event::Gap{{}, result.lost}, result.first);
  note_gap(voice, result.lost, result.first);
}

void VoiceDiagnostics::note_faults(Voice& voice, Session session, const InputFaults& faults,
                                   bool has_sound) {
  if (faults.clamps > 0) {
    add_to_record(voice, session, event::Clamped{{}, static_cast<std::int64_t>(faults.clamps)});
    note_clamps(voice, faults.clamps);
  }
  const ExperimentSession* experiment = voice.experiment_in(session);
  std::string_view advice = faults.advice;
  if (!has_sound && experiment != nullptr && experiment->config()->detector)
    advice = "its detector listens to a stream of `sound`, and this input is none";
  if (!has_sound && voice.settings->is_direct())
    advice = "path = direct plays a stream of `sound`, and this input is none";
  note_advice(voice, advice);
}

void VoiceDiagnostics::on_event(Voice& voice, Session /*session*/, const Event& event) {
  VoiceHealth& health = voice.health;
  std::visit(
      Overloaded{
          [&](const event::DirectDelay& delay) { voice.direct.delay_ms = delay.ms; },
          [&](const event::Howl& howl) { note_howl(voice, howl); },
          [&](const event::Microphone& microphone) { voice.microphone_fault = microphone.fault; },
          [&](const event::Electrodes& electrodes) {
            note_advice(voice, voice.electrode_fault = electrodes.warning);
          },
          [&](const event::Gap& gap) { note_gap(voice, gap.input_frames, event.at); },
          // The gap that each of these two leaves is what is warned of.
          [&](const event::LateBlock&) { ++health.late_blocks; },
          [&](const event::Concealed& lost) { health.concealed_frames += lost.input_frames; },
          [&](const event::SoundJump&) { ++health.sound_jumps; },
          [&](const event::Clamped& clamped) { note_clamps(voice, clamped.values); },
          [&](const event::HoldExpired&) {
            warn(voice, "its gesture has faded, after hold_s without a message");
          },
          [&](const event::EarlyCommand& early) {
            warn(voice, fmt::format("too many timetags at once: one acted {} frames early",
                                    early.frames_early));
          },
          [](const auto&) {}},
      event.what);
}

void VoiceDiagnostics::note_howl(Voice& voice, const event::Howl& howl) {
  voice.direct.howl_cut_db = howl.cut_db;
  if (howl.stage == HowlStage::suspected)
    warn(
        voice,
        "its sound has stayed at the ceiling, so it is silenced for a moment to test for feedback");
  if (howl.stage == HowlStage::lifted)
    warn(voice, "what was taken for feedback may have been the bird, so the last cut is lifted");
  if (howl.stage == HowlStage::confirmed) ++voice.health.howls;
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
      add_to_record(voice, Session::live, event::Resync{});
      warn(voice, "its delay was far from the setting, and has jumped back to it");
      break;
    case stray:
      ++health.stray_blocks;
      add_to_record(voice, Session::live, event::StrayBlock{});
      warn(voice, "a block was dropped: its index is far ahead of the stream's");
      break;
  }
}

void VoiceDiagnostics::note_gap(Voice& voice, std::int64_t frames, Frame end) {
  ++voice.health.gaps;
  voice.health.lost_frames += frames;
  warn(voice,
       fmt::format("gap: {} input frames were lost or late, up to output frame {}", frames, end));
}

/// Logged at the first, and then each time that the count doubles.
void VoiceDiagnostics::note_clamps(Voice& voice, std::uint64_t clamps) {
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
  add_to_record(voice, Session::live, event::TwoSenders{{}, to_string(one), to_string(other)});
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
