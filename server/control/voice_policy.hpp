// What the configuration says of voices, before any exists.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "protocol/address_map.hpp"
#include "server/dsp/voice_group.hpp"
#include "server/engine/settings.hpp"
#include "server/experiment/experiment_config.hpp"
#include "server/gesture/song.hpp"

namespace syrinx {

/// What a voice had been told, kept while it does not exist. To forget a gain could hurt an ear.
struct SavedVoice {
  VoiceSettings settings;
  Gesture held;
  bool exists = false;  ///< Whether the voice was there when a daemon made way for the next.
};
using SavedVoices = std::map<std::string, SavedVoice, std::less<>>;
inline constexpr std::size_t most_saved_voices = 16384;

struct VoicePolicy {
  std::size_t max_voices = default_max_voices;
  VoiceSettings defaults{};
  std::map<std::string, VoiceSettings> named{};
  std::map<std::string, std::shared_ptr<const ExperimentConfig>> experiments{};
  std::vector<Route> routes{};
  std::map<std::string, Song> songs{};
  double idle_s = 600;    ///< After which a voice is freed; 0 for never.
  double ceiling_db = 0;  ///< The daemon's own.
  SavedVoices saved_voices{};
  bool takes_over = false;  ///< From another daemon, so that a voice which was stopped stays so.
  std::vector<std::shared_ptr<const Motif>> motifs{};  ///< Which the settings point to.

  /// A stopped voice gives up its name at once, but keeps its slot while it fades.
  [[nodiscard]] std::size_t slots() const { return 2 * max_voices + group_lanes; }
  /// How many of the sound card's inputs the settings need.
  [[nodiscard]] std::size_t inputs() const;
  /// Throws BadInput if a voice with that `output` would share a channel with an experiment's
  /// pulses.
  void check_output(double output) const;
  /// Throws BadInput if two experiments share a loudspeaker, or a voice does with pulses.
  void check_outputs() const;
  /// Throws BadInput if there is an experiment, whose cage a voice that moves could reach.
  void allow_pan() const;
  [[nodiscard]] bool pans() const;
  /// Whether the configuration gives it an experiment, or one of the card's inputs.
  [[nodiscard]] bool is_cage(const std::string& name) const;
  /// Whether that `output` reaches an experiment's loudspeaker, pulses or cues.
  [[nodiscard]] bool is_taken(double output) const;
  [[nodiscard]] bool is_taken_by(const std::string& cage, double output) const;
  /// Whether that `output` is taken, and the configuration does not name the voice.
  [[nodiscard]] bool would_stray(std::string_view name, double output) const;
  /// The settings that the configuration gives it. A voice that it does not name starts in no
  /// bird's cage. An experiment's keeps under the daemon's ceiling, whose cuts no record shows.
  [[nodiscard]] VoiceSettings configured(std::string_view name) const;
};

}  // namespace syrinx
