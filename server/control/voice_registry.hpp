// The voices that exist: by name, and by slot in the live engine.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/control/experiment_roster.hpp"
#include "server/control/record_session.hpp"
#include "server/control/voice.hpp"

namespace syrinx {

class VoiceRegistry {
 public:
  using Voices = std::map<std::string, std::shared_ptr<Voice>, std::less<>>;

  /// The observers must outlive it. An experiment whose state is ruined is left out, unless all
  /// are.
  VoiceRegistry(LiveEngine& engine, VoicePolicy policy, Outbox& outbox, const RecordContext& record,
                const VoiceObservers& observers);

  /// Null if there is none.
  [[nodiscard]] Voice* find(std::string_view name) const;
  /// Those that it has at that frame, or would come into being with.
  [[nodiscard]] VoiceSettings settings_of(std::string_view name, Frame at = 0) const;
  /// Whether it has inputs, noise or an experiment, and so needs no message to sound.
  [[nodiscard]] bool sounds_unprompted(const std::string& name) const;
  /// Throws BadInput if there are too many.
  Voice& get_or_create(std::string_view name);
  /// Gives the voice a place in the live engine if it has none. Throws BadInput if all are taken.
  LiveSession& open_live(Voice& voice);
  /// Fades the voice, or all voices if the name is empty, from that frame on; 0 is now.
  void stop(std::string_view name, Frame at);

  /// Frees an idle voice, and saves it. Does nothing if there is no room for that.
  void free_idle(const std::string& name);
  /// The next voice of that name is to begin with this.
  void save(const std::string& name, const SavedVoice& saved);
  /// All voices, whether they exist or were freed.
  [[nodiscard]] SavedVoices saved_voices() const;
  /// The voice as it would come back, if it was saved; or null. It is not registered.
  [[nodiscard]] std::unique_ptr<Voice> preview(std::string_view name) const;

  /// The voice in a slot, which may have been stopped and be fading.
  [[nodiscard]] Voice& in(Slot slot) const { return *slots_[slot]; }
  /// For when the engine has closed the slot.
  void vacate(Slot slot) { slots_[slot].reset(); }
  /// Whether every voice is gone from the engine.
  [[nodiscard]] bool silent() const;

  [[nodiscard]] const Voices& voices() const { return voices_; }
  [[nodiscard]] const VoicePolicy& policy() const { return policy_; }
  [[nodiscard]] VoicePolicy& policy() { return policy_; }
  [[nodiscard]] ExperimentRoster& experiments() { return experiments_; }

  std::map<std::string, std::string> unstarted;  ///< Why each experiment was left out.

 private:
  [[nodiscard]] SavedVoice first_state(std::string_view name) const;

  LiveEngine& engine_;
  VoicePolicy policy_;
  bool records_;
  const VoiceObservers& observers_;
  ExperimentRoster experiments_;
  Voices voices_;
  std::vector<std::shared_ptr<Voice>> slots_;
};

}  // namespace syrinx
