// One voice on its input's clock: for files, and for `render` over the network.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "server/engine/engine.hpp"
#include "server/gesture/transducer.hpp"

namespace syrinx {

/// Takes the feeds of a voice that is watched.
using Watcher = std::function<void(Feed, Frame first, std::span<const float>)>;

/// For a rendering that has an experiment or a record.
struct OfflineSetup {
  Experiment* experiment = nullptr;
  std::function<void(const Event&)> on_event{};
  std::function<void(Frame first, std::span<const float>)> record{};
};

/// The sound does not depend, by a bit, on how the input is cut into blocks.
class OfflineVoice final : private EngineSink {
 public:
  OfflineVoice(const VoiceSettings& settings, float input_rate, int output_rate,
               const Kernels& kernels = supported_kernels().front(), OfflineSetup attendance = {});
  ~OfflineVoice() override;

  /// The sound of the next frames, which must have the input rate. Valid until the next call.
  std::span<const float> render(const Signal& block);
  /// Passes over frames that never came, as a stream would: holding, and then fading.
  void bridge(Position frames);
  void change(Assignment assignment);
  /// An empty one ends the watch.
  void watch(Watcher watcher);
  void trigger() { engine_.submit({0, command::Trigger{}}); }

  [[nodiscard]] Frame frames_out() const { return engine_.now(); }
  std::uint64_t take_clamps() { return transducer_.take_clamps(); }
  [[nodiscard]] std::string_view advice() const { return transducer_.advice(); }

 private:
  void advance(Position frames);

  void on_audio(Slot voice, Feed feed, Frame first, std::span<const float> samples) override;
  void on_notice(const Notice& /*notice*/) override {}
  void on_event(Slot voice, const Event& event) override;
  void on_retired(Slot voice, GestureBlock* block) override;
  void on_closed(Slot /*voice*/) override {}

  VoiceSettings settings_;
  FrameMapping mapping_;
  Transducer transducer_;
  OfflineSetup attendance_;
  Watcher watcher_;
  std::vector<float> delay_line_;
  Engine engine_;
  Position position_ = 0;
  std::vector<float> sound_;
};

struct Rendering {
  std::vector<float> sound;
  std::uint64_t clamps;
  std::string_view advice;
};

/// The sound of a whole signal.
Rendering render_offline(const Signal& signal, const VoiceSettings& settings, int rate,
                         const Kernels& kernels = supported_kernels().front());

}  // namespace syrinx
