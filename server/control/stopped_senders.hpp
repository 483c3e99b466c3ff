// Senders whose voices someone else has stopped.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/control/voice_registry.hpp"

namespace syrinx {

/// A rig knows nothing of another's stop. It goes on, at once or next week, and must not bring its
/// voice back with the default level, on the default loudspeaker.
class StoppedSenders {
 public:
  /// For a sender's stop of one voice, or of all if the name is empty, before it is carried out.
  void note_stop(const VoiceRegistry::Voices& voices, const RequestContext& context, double now_s);
  /// A sender that the page has stopped, and a page that a sender has, is ignored for as long as it
  /// does not pause.
  bool ignores(const Request& request, const RequestContext& context, double now_s);
  /// What the voice had, if this is its sender going on. It is forgotten if another takes over.
  std::optional<SavedVoice> resume(const Request& request, const RequestContext& context);
  /// Calls it with each voice's name, and what that would get back.
  template <class Amend>
  void amend(Amend change) {
    for (auto& [name, stopped] : by_voice_) change(name, stopped.saved);
  }

  /// The voices whose senders are being ignored.
  [[nodiscard]] std::vector<std::string> ignored(double now_s) const;

 private:
  struct StoppedSender {
    Peer sender;
    SavedVoice saved;
    double ignored_until_s;
  };

  std::map<std::string, StoppedSender> by_voice_;
};

}  // namespace syrinx
