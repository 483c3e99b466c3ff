#include "server/control/voice_diagnostics.hpp"

#include <fmt/core.h>

#include <bit>
#include <utility>

#include "server/net/access_list.hpp"

namespace syrinx {

namespace {

void remark(RunRecorder* run, const char* event, std::optional<Frame> at, Details details = {}) {
  if (run != nullptr) run->remark({event, at, std::move(details)});
}

}  // namespace

void VoiceDiagnostics::note(Voice& voice, const Notice& notice, double now_s) {
  switch (notice.kind) {
    case Notice::Kind::gap:
      note_gap(voice, voice.run.get(), notice.count, notice.at, now_s);
      break;
    case Notice::Kind::late_block:  // The gap that it leaves is what is logged.
      ++voice.health.late_blocks;
      remark(voice.run.get(), "late_block", notice.at,
             {{"frames_late", static_cast<double>(notice.count)}});
      break;
    case Notice::Kind::xrun:  // It is no voice's.
      break;
    case Notice::Kind::clamped:
      note_clamps(voice, voice.run.get(), notice.count, now_s);
      break;
    case Notice::Kind::hold_expired:
      remark(voice.run.get(), "hold_expired", notice.at);
      warn(voice, "its gesture has faded, after hold_s without a message", now_s);
      break;
    case Notice::Kind::early_command:
      remark(voice.run.get(), "early_command", notice.at,
             {{"frames_early", static_cast<double>(notice.count)}});
      warn(voice, fmt::format("too many timetags at once: one acted {} frames early", notice.count),
           now_s);
      break;
  }
}

void VoiceDiagnostics::note_verdict(Voice& voice, StreamClock::Verdict verdict, double now_s) {
  using enum StreamClock::Verdict;
  Health& health = voice.health;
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
      if (health.takes++ > 0) warn(voice, "its sender paused, jumped or started again", now_s);
      break;
    case resynced:
      ++health.resyncs;
      remark(voice.run.get(), "resync", std::nullopt);
      warn(voice, "its delay was far from the setting, and has jumped back to it", now_s);
      break;
    case stray:
      ++health.stray_blocks;
      remark(voice.run.get(), "stray_block", std::nullopt);
      warn(voice, "a block was dropped: its index is far ahead of the stream's", now_s);
      break;
  }
}

void VoiceDiagnostics::note_gap(Voice& voice, RunRecorder* run, std::int64_t frames, Frame end,
                                double now_s) {
  remark(run, "gap", run == voice.run.get() ? std::optional(end) : std::nullopt,
         {{"input_frames", static_cast<double>(frames)}});
  ++voice.health.gaps;
  voice.health.lost_frames += frames;
  warn(voice,
       fmt::format("gap: {} input frames were lost or late, up to output frame {}", frames, end),
       now_s);
}

/// Logged at the first, and then each time that the count doubles.
void VoiceDiagnostics::note_clamps(Voice& voice, RunRecorder* run, std::uint64_t clamps,
                                   double now_s) {
  if (clamps == 0) return;
  remark(run, "clamp", std::nullopt, {{"values", static_cast<double>(clamps)}});
  const std::uint64_t before = voice.health.clamps;
  voice.health.clamps += clamps;
  if (std::bit_width(voice.health.clamps) == std::bit_width(before)) return;
  warn(voice,
       fmt::format("{} values so far were outside the stable range, and were clamped",
                   voice.health.clamps),
       now_s);
}

void VoiceDiagnostics::note_advice(Voice& voice, std::string_view advice, double now_s) {
  if (std::exchange(voice.advice, advice) != advice && !advice.empty()) warn(voice, advice, now_s);
}

void VoiceDiagnostics::note_rivals(Voice& voice, const Peer& one, const Peer& other, double now_s) {
  if (!std::has_single_bit(++voice.health.sender_changes)) return;
  remark(voice.run.get(), "two_senders", std::nullopt,
         {{"one", to_string(one)}, {"other", to_string(other)}});
  warn(voice,
       fmt::format("two senders drive it by turns: {} and {}", to_string(one), to_string(other)),
       now_s);
}

/// Each voice has a limit, so that one in trouble cannot crowd another's warnings out.
void VoiceDiagnostics::warn(Voice& voice, std::string_view text, double now_s) {
  if (!voice.warnings.spend(now_s)) {
    errors_.leave_out();
    return;
  }
  errors_.warn(fmt::format("voice {}: {}", voice.name, text), now_s);
}

}  // namespace syrinx
