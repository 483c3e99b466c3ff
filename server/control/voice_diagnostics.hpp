// Counts what befalls a voice in its health, and puts in the log what an experimenter must know.
// The record, if there is one, gets all of it.
#pragma once

#include <cstdint>

#include "server/control/voice.hpp"

namespace syrinx {

class VoiceDiagnostics final : public VoiceObserver {
 public:
  /// `now_s` is read at each warning.
  VoiceDiagnostics(ErrorReporter& errors, const double& now_s) : errors_(errors), now_s_(now_s) {}

  /// Logged at the first time, and then each time that the count doubles.
  void note_two_senders(Voice& voice, const Peer& one, const Peer& other);
  /// Logged when it changes.
  void note_advice(Voice& voice, std::string_view advice);

  void on_hold(Voice& voice, const request::Hold& hold, const InputFaults& faults,
               const RequestContext& context) override;
  void on_stream(Voice& voice, const Signal& block, const StreamResult& result,
                 const RequestContext& context) override;
  void on_render(Voice& voice, const Signal& block, const RenderResult& result,
                 const RequestContext& context) override;
  void on_event(Voice& voice, Session session, const Event& event) override;

 private:
  void note_verdict(Voice& voice, StreamClock::Verdict verdict);
  void note_faults(Voice& voice, Session session, const InputFaults& faults, bool has_sound);
  void note_howl(Voice& voice, const event::Howl& howl);
  /// `frames` of the sender's were missing, up to that frame of the output.
  void note_gap(Voice& voice, std::int64_t frames, Frame end);
  void note_clamps(Voice& voice, std::uint64_t clamps);
  void warn(Voice& voice, std::string_view text);

  ErrorReporter& errors_;
  const double& now_s_;
};

}  // namespace syrinx
