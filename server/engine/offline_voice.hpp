// One voice on its input's clock: for files, and for `render` over the network.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "server/engine/engine.hpp"
#include "server/engine/slot_storage.hpp"
#include "server/experiment/loop_meter.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {

struct OfflineSetup {
  static constexpr Slot own_slot = 0, started_slot = 1;

  Experiment* experiment = nullptr;
  EngineSink* observer = nullptr;  ///< It gets the events, and the feeds for a record or a watch.
  bool recorded = false;
  /// Of the voice that the experiment's trials start. Its sound is added to this one's.
  std::optional<VoiceSettings> started{};
  bool starts_itself = false;
  /// If not, its sound stands for the card's, and is heard only if the voice has an output.
  bool has_listener = true;
  Position first_position = 0;  ///< The sender's count at the first block.
  bool may_hear_itself = true;  ///< Not if its input is known to be a recording.
};

/// The sound does not depend, by a bit, on how the input is cut into blocks.
class OfflineVoice final : private EngineSink {
 public:
  OfflineVoice(const VoiceSettings& settings, float input_rate, int output_rate,
               const Kernels& kernels = supported_kernels().front(),
               const OfflineSetup& setup = {});
  ~OfflineVoice() override;

  /// Throws BadInput if it could make nothing of these channels.
  void check_layout(const Layout& layout) const;
  /// The sound of the next frames, which must have the input rate. Valid until the next call.
  std::span<const float> render(const Signal& block);
  /// Passes over frames that never came, as a stream would: holding, and then fading.
  void bridge(Position frames);
  void change(Assignment assignment);
  void watch(bool on);
  void trigger() { engine_.submit({OfflineSetup::own_slot, command::Trigger{}}); }

  [[nodiscard]] const VoiceSettings& settings() const { return settings_; }
  [[nodiscard]] int output_rate() const { return static_cast<int>(mapping_.output_frames); }
  /// From the sender's position 0.
  [[nodiscard]] Frame frames_out() const { return engine_.now(); }
  std::uint64_t take_clamps() { return transducer_.take_clamps(); }
  [[nodiscard]] std::string_view advice() const {
    return advice_.empty() ? transducer_.advice() : advice_;
  }

 private:
  void open(Slot slot, const VoiceSetup& setup);
  void advance(Position frames);
  void read_loop(LoopMeter& meter);

  void on_audio(Slot voice, Feed feed, Frame first, std::span<const float> samples) override;
  void on_event(Slot voice, const Event& event) override;
  void on_retired(Slot voice, InputBlock* block) override;

  VoiceSettings settings_;
  FrameMapping mapping_;  ///< From the first block on.
  Transducer transducer_;
  EngineSink* observer_;
  std::string_view advice_;
  bool watched_ = false, plays_sound_ = false, needs_sound_ = false;
  std::optional<LoopMeter> loop_meter_;
  std::vector<SlotStorage> slots_;
  Engine engine_;
  Position position_ = 0;
  Frame sound_first_ = 0;
  std::vector<float> sound_;
};

struct Rendering {
  std::vector<float> sound;
  std::uint64_t clamps;
  std::string_view advice;
};

/// The sound of a whole signal. Throws BadInput if it is too long.
Rendering render_offline(const Signal& signal, OfflineVoice& voice);
Rendering render_offline(const Signal& signal, const VoiceSettings& settings, int rate,
                         const Kernels& kernels = supported_kernels().front());

}  // namespace syrinx
