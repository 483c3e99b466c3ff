// One bird, as the network thread knows it.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "server/control/anchor_log.hpp"
#include "server/control/error_reporter.hpp"
#include "server/control/experiment_session.hpp"
#include "server/control/subscribers.hpp"
#include "server/control/voice_observer.hpp"
#include "server/control/voice_policy.hpp"
#include "server/record/run_recorder.hpp"
#include "server/status/microphone_watch.hpp"
#include "server/status/scope.hpp"
#include "server/status/status.hpp"

namespace syrinx {

/// What last drove a voice.
struct VoiceInput {
  std::string_view kind = "none";  ///< Or held, stream, render, song or generator.
  std::optional<Layout> layout{};  ///< Of its blocks.
  Peer sender{};
  double at_s = 0;
};

/// It has one set of settings, and a session on each of two clocks.
class Voice final : private EngineSink {
 public:
  /// `its_experiment` may be null.
  Voice(std::string_view its_name, const SavedVoice& saved,
        std::shared_ptr<ExperimentSession> its_experiment, LiveEngine& engine,
        const VoiceObservers& observers);
  Voice(const Voice&) = delete;
  Voice& operator=(const Voice&) = delete;
  ~Voice() override;

  /// With the changes that wait for their timetags, since one of those may turn it down.
  [[nodiscard]] SavedVoice saved() const { return {settings.at(never), live.held()}; }
  /// Its experiment, if that runs in this session.
  [[nodiscard]] ExperimentSession* experiment_in(Session session) const;
  /// Its part of the record, or null.
  [[nodiscard]] RunRecorder* run(Session session) const {
    return runs[static_cast<int>(session)].get();
  }
  /// The sender's own frame that plays at this one, if a sender drives it there.
  [[nodiscard]] std::optional<Position> position_at(Session session, Frame frame) const;
  [[nodiscard]] VoiceStatus status(const CardClock& card, double now_s) const;

  std::string name;
  ScheduledSettings settings;
  std::shared_ptr<ExperimentSession> experiment;
  LiveSession live;
  RenderSession render;
  Subscribers subscribers;
  VoiceInput input, former_input;
  std::string song;        ///< What it was last told to sing.
  double active_at_s = 0;  ///< When it last had a message or a subscriber, or made a sound.
  float level = 0;         ///< The peak of the last fifth of a second.

  // What its observers keep.
  std::array<std::unique_ptr<RunRecorder>, 2> runs;
  AnchorLog anchors;
  std::unique_ptr<Scope> scope;  ///< Null unless it is watched.
  VoiceHealth health;
  DirectStatus direct;
  LoopMeter loop_meter;  ///< Of its live session.
  std::size_t crosstalk_checks = 0;
  MicrophoneWatch microphone;
  std::optional<float> microphone_peak;
  MicrophoneFault microphone_fault = MicrophoneFault::none;  ///< As its direct path has it.
  std::string_view electrode_fault;
  std::optional<double> noisy_since_s;  ///< While its own `mask_db` plays.
  std::string_view advice;              ///< What keeps its input from singing as it should.
  TokenBucket warnings{200, 30};

 private:
  OfflineSetup prepare_render();
  void on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) override;
  void on_event(Slot slot, const Event& event) override;

  const VoiceObservers& observers_;
};

}  // namespace syrinx
