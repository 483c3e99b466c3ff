// The voices that exist, as the network thread knows them: by name, and by slot in the engine.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "protocol/address_map.hpp"
#include "server/control/error_reporter.hpp"
#include "server/control/experiment_session.hpp"
#include "server/control/record_session.hpp"
#include "server/control/render_session.hpp"
#include "server/control/resequencer.hpp"
#include "server/control/stream_clock.hpp"
#include "server/control/subscribers.hpp"
#include "server/engine/live_engine.hpp"
#include "server/gesture/song.hpp"
#include "server/status/scope.hpp"

namespace syrinx {

/// What has happened to a voice since it came into being. docs/protocol.md explains each count.
struct Health {
  std::uint64_t blocks = 0, takes = 0, resyncs = 0;
  std::uint64_t gaps = 0, lost_frames = 0;
  std::uint64_t late_blocks = 0, reordered_blocks = 0, duplicate_blocks = 0, stray_blocks = 0;
  std::uint64_t clamps = 0, sender_changes = 0;
};

/// What last drove a voice.
struct VoiceInput {
  std::string_view kind = "none";  ///< Or held, stream, render, song or generator.
  std::optional<Layout> layout{};  ///< Of its blocks.
  Peer sender{};
  double at_s = 0;
};

/// What a voice had been told, kept while it does not exist. To forget a gain could hurt an ear.
struct SavedVoice {
  VoiceSettings settings;
  Gesture held;
  bool exists = false;  ///< Whether the voice was there when a daemon made way for the next.
};
using SavedVoices = std::map<std::string, SavedVoice, std::less<>>;
inline constexpr std::size_t most_saved_voices = 16384;

struct Voice {
  Voice(std::string_view voice_name, const VoiceSettings& first_settings, const Gesture& held,
        int rate)
      : name(voice_name),
        settings(first_settings),
        transducer(settings.sensing(), held),
        render_clock(rate) {}

  [[nodiscard]] SavedVoice memory() const { return {settings, transducer.held()}; }
  /// Its experiment, if that runs on this clock.
  [[nodiscard]] ExperimentSession* experiment_on(bool render) const {
    return experiment != nullptr && experiment->config()->on_render == render ? experiment
                                                                              : nullptr;
  }

  std::string name;
  VoiceSettings settings;
  std::optional<Slot> slot;                 ///< A voice that only renders has none.
  ExperimentSession* experiment = nullptr;  ///< Null if it has no experiment.
  /// Its parts of the record, in the live engine and on `render`'s clock. Null while it has none.
  std::unique_ptr<RunRecorder> run, render_run;
  std::unique_ptr<Scope> scope;  ///< Null unless it is watched.
  Transducer transducer;
  Resequencer resequencer;
  StreamClock stream_clock;
  RenderClock render_clock;
  Subscribers subscribers;
  bool subscribed = false;        ///< What the engine has been told.
  std::optional<Frame> stops_at;  ///< Likewise.
  bool watched = false;           ///< What the engine has been told.
  VoiceInput feeder, former_feeder;
  double active_at_s = 0;  ///< When it last had a message or a listener, or made a sound.
  TokenBucket warnings{200, 30};
  float level = 0;           ///< The peak of the last fifth of a second.
  float rendered_level = 0;  ///< Since that was taken.
  Health health;
  std::string_view advice;  ///< What keeps its input from singing as it should.
};

struct VoicePolicy {
  std::size_t max_voices = default_max_voices;
  VoiceSettings defaults{};
  std::map<std::string, VoiceSettings> named{};
  std::map<std::string, std::shared_ptr<const ExperimentConfig>> experiments{};
  std::vector<Route> routes{};
  std::map<std::string, Song> songs{};
  double idle_s = 600;  ///< After which a voice is freed; 0 for never.
  SavedVoices saved_voices{};
  bool takes_over = false;  ///< From another daemon, so that a voice which was stopped stays so.

  /// A stopped voice gives up its name at once, but keeps its slot while it fades.
  [[nodiscard]] std::size_t slots() const { return 2 * max_voices + group_lanes; }
  /// How many of the sound card's inputs the settings need.
  [[nodiscard]] std::size_t inputs() const;
  /// Throws BadInput if a voice with that `output` would share a channel with an experiment's
  /// pulses.
  void check_output(double output) const;
};

class VoiceRegistry {
 public:
  using Voices = std::map<std::string, std::shared_ptr<Voice>, std::less<>>;

  VoiceRegistry(LiveEngine& engine, VoicePolicy policy, Outbox& outbox, RecordSession chronicle);

  /// Null if there is none.
  [[nodiscard]] Voice* find(std::string_view name) const;
  /// Those that it has, or would come into being with.
  [[nodiscard]] const VoiceSettings& settings_of(std::string_view name) const;
  /// Brings the voice into being if need be. Throws BadInput if there are too many.
  Voice& get_or_create(std::string_view name);
  /// Gives the voice a place in the live engine if it has none. Throws BadInput if all are taken.
  Slot slot_of(Voice& voice);
  /// For a rendering that starts afresh.
  OfflineSetup attend_render(Voice& voice);
  /// Fades the voice, or all voices if the name is empty, from that frame on; 0 is now.
  void stop(std::string_view name, Frame at);

  /// Frees an idle voice, and keeps its memory. Does nothing if there is no room for that.
  void lay_aside(const std::string& name);
  /// The next voice of that name is to begin with this.
  void remember(const std::string& name, const SavedVoice& memory);
  /// Of all voices, whether they exist or were laid aside.
  [[nodiscard]] SavedVoices saved_voices() const;

  /// The voice in a slot, which may have been stopped and be fading.
  [[nodiscard]] Voice& in(Slot slot) const { return *slots_[slot]; }
  /// For when the engine has closed the slot.
  void vacate(Slot slot) { slots_[slot].reset(); }
  /// Whether every voice is gone from the engine.
  [[nodiscard]] bool silent() const;

  [[nodiscard]] const RecordSession& chronicle() const { return chronicle_; }
  [[nodiscard]] const Voices& voices() const { return voices_; }
  [[nodiscard]] const VoicePolicy& policy() const { return policy_; }

 private:
  [[nodiscard]] const VoiceSettings& configured(std::string_view name) const;
  std::unique_ptr<RunRecorder> begin_run(const Voice& voice, bool render);

  LiveEngine& engine_;
  VoicePolicy policy_;
  RecordSession chronicle_;
  std::map<std::string, ExperimentSession, std::less<>> experiments_;
  Voices voices_;
  std::vector<std::shared_ptr<Voice>> slots_;
};

}  // namespace syrinx
