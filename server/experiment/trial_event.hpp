// What an experiment says that it heard and did. Its texts are borrowed from its configuration.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "server/experiment/experiment_config.hpp"

namespace syrinx {

/// Why something that a voice plays reaches no ear.
enum class Unheard : std::uint8_t { no, muted, no_speaker, no_device };

/// In a sentence, for a trial.
std::string_view reason_for(Unheard unheard);

/// How a voice stands as a trial begins.
struct Playback {
  Alteration own{};              ///< By its settings.
  double howl_cut_db = 0;        ///< Of the voice, but not of noise or a stimulus.
  Unheard outlet = Unheard::no;  ///< For all that it plays.
  bool starts_heard_voice = false;
  std::array<bool, source_count> sides{true, true};  ///< Those that its song comes from.
};

namespace event {

/// A place in the song and in the schedule, and what the rule saw there.
struct Judgement {
  [[nodiscard]] double threshold_hz() const { return feature == Feature::pitch ? threshold : 0; }

  std::int64_t bout = 0, syllable = 0;  ///< Each counts from 1, and is 0 outside song.
  std::string_view label{};             ///< Empty with no detector.
  double score = 0;                     ///< The detector's.
  double hz = 0;                        ///< 0 where there is none, as is the threshold.
  double threshold = 0;
  std::size_t phase = 0;  ///< Counting from 1.
  PhaseKind phase_kind = PhaseKind::unknown;

  std::int64_t trial = 0;  ///< Counting from 1; or 0 if none began.
  bool is_catch = false;
  bool is_hit = false;  ///< The trial altered something that could be heard.

  Feature feature = Feature::pitch;  ///< That the threshold is of.
  std::string_view context{};
  bool in_catch_bout = false;
};

/// Every syllable, judged or not. It is told once it has ended, with the frame of its judgement.
struct Rendition : Judgement {
  [[nodiscard]] std::optional<double> measure(Feature which) const;

  Frame onset = 0;
  std::optional<double> sung_ms{}, level_db{};  ///< Empty if they could not be measured.
  bool masked = false;  ///< Our own sound lay over the part that its label and pitch come from.
  /// It lay over the end of the syllable before, or the pause since, and may have hidden another.
  bool follows_masking = false;
  int trigger = 0;  ///< The one whose target it is, counting from 1; or 0.
  bool met = false;
  bool end_masked = false;              ///< Our own sound is why it has no length and no level.
  std::optional<double> interval_ms{};  ///< For the target of a rule on an interval.

  // As in ThresholdMemory, after it; or 0. These are not logged.
  double remembered = 0, held = 0;
};

/// What a detector recognised, and is not taken for the bird's.
struct Ignored {
  enum class Cause : std::uint8_t { own_sound, level, rest };

  std::string_view label{};
  Frame onset = 0;
  Cause cause = Cause::own_sound;
};

struct PlayedStimulus {
  /// Where in the record its samples are kept.
  [[nodiscard]] std::string copy() const;

  std::string_view file{}, sha256{};
  double rate = 0;
  std::int64_t frames = 0;
  double gain = 0;
  bool reversed = false;
};

struct Trial : Judgement {
  /// Whether it is meant to alter anything: no catch trial, and in no baseline or washout.
  [[nodiscard]] bool acts() const { return !is_catch && strength > 0; }
  /// Once the rest is known, this gives `applied`, `is_hit` and `unheard`.
  void play_on(const Playback& playback);

  double strength = 0;
  Alteration added{}, applied{};
  std::optional<PlayedStimulus> stimulus{};
  Unheard unheard = Unheard::no;  ///< Why it is no hit, although it would have altered something.
};

struct TrialEnded {
  std::int64_t trial = 0;
  double limited_db = 0;  ///< The most that the voice's ceiling took off during it.
};
/// A trial's noise or stimulus, as it came back in the microphone. What cannot be told is empty.
struct TrialHeard {
  std::int64_t trial = 0;
  std::optional<double> loop_ms{}, heard_db{};
  std::optional<double> gain_db{};  ///< Of what was heard, over what was played.
};
struct PhaseBegan {
  std::size_t phase = 0;  ///< Counting from 1.
  PhaseKind kind = PhaseKind::unknown;
};
/// The bird has begun to sing, or the experiment was paused, and the stimulus fades.
struct StimulusCut {
  std::int64_t trial = 0;
};
/// A message or a key started no trial.
struct TriggerIgnored {};
struct ContextBegan {
  std::string_view name{};  ///< Empty for none.
  bool by_cue = false;
};
/// After each trial's start, and twice a second.
struct Advanced {
  ExperimentProgress progress;
  bool is_last = false;  ///< The experiment is leaving its voice.
};
/// From here on it starts no trial, for that cause; or with none, it does again.
struct Resting {
  Rest cause = Rest::none;
};

}  // namespace event

using TrialEvent = std::variant<event::Rendition, event::Ignored, event::Trial, event::TrialEnded,
                                event::PhaseBegan, event::Advanced, event::Resting,
                                event::StimulusCut, event::TriggerIgnored, event::ContextBegan>;

event::PlayedStimulus as_played(const Stimulus& stimulus);

/// The voice that an experiment runs on.
class TrialSink {
 public:
  virtual ~TrialSink() = default;
  virtual void on_trial_event(Frame at, const TrialEvent& event) = 0;
  virtual void play_stimulus(std::span<const float> samples, float gain, Frame now) = 0;
  [[nodiscard]] virtual Playback playback(Frame now) const = 0;
};

}  // namespace syrinx
