// Counts what befalls a voice in its Health, and puts in the log what an experimenter must know.
// The record, if there is one, gets all of it.
#pragma once

#include <cstdint>

#include "server/control/error_reporter.hpp"
#include "server/control/voice_registry.hpp"

namespace syrinx {

class VoiceDiagnostics {
 public:
  explicit VoiceDiagnostics(ErrorReporter& complaints) : errors_(complaints) {}

  void note(Voice& voice, const Notice& notice, double now_s);
  void note_verdict(Voice& voice, StreamClock::Verdict verdict, double now_s);
  /// `frames` of the sender's were missing, up to that frame of the output.
  void note_gap(Voice& voice, RunRecorder* run, std::int64_t frames, Frame end, double now_s);
  void note_clamps(Voice& voice, RunRecorder* run, std::uint64_t clamps, double now_s);
  /// Logged at the first time, and then each time that the count doubles.
  void note_rivals(Voice& voice, const Peer& one, const Peer& other, double now_s);
  /// Logged when it changes.
  void note_advice(Voice& voice, std::string_view advice, double now_s);

 private:
  void warn(Voice& voice, std::string_view text, double now_s);

  ErrorReporter& errors_;
};

}  // namespace syrinx
