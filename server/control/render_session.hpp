// Follows the index of `render` blocks, whose sender is the only clock.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "protocol/requests.hpp"
#include "server/engine/offline_voice.hpp"

namespace syrinx {

class RenderClock {
 public:
  struct Answer {
    Frame first;  ///< The output's count at `sound[0]`.
    std::span<const float> sound;
    Position position = 0;  ///< The block's, counted from the fresh start.
    Position lost = 0;      ///< Frames that should have come before this block.
    std::uint64_t clamps = 0;
    std::string_view advice;
    bool started = false;
    Frame own_first = 0;  ///< As `first`, on the count of the rendering's own engine.
  };

  explicit RenderClock(int output_rate) : output_rate_(output_rate) {}

  /// The voice starts afresh, with these settings, at index 0, at a new rate, and after a jump of
  /// more than a second. Throws BadInput for a block whose frames have all been rendered.
  /// `attend` is called at each fresh start, when the rendering before has ended.
  Answer render(const request::Block& block, const VoiceSettings& settings,
                const std::function<OfflineSetup()>& attend, Watcher watcher = {});
  /// Does nothing before the first block.
  void trigger();
  [[nodiscard]] bool started() const { return offline_ != nullptr; }
  void change(Assignment assignment);

 private:
  int output_rate_;
  std::unique_ptr<OfflineVoice> offline_;
  float input_rate_ = 0;
  Position expected_ = 0;
  Position origin_ = 0;
  Frame first_frame_ = 0;
};

}  // namespace syrinx
