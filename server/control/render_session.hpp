// A voice on its sender's clock: it follows the index of `render` blocks, in an engine of its own.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "protocol/requests.hpp"
#include "server/control/live_session.hpp"
#include "server/engine/offline_voice.hpp"

namespace syrinx {

struct RenderResult {
  Frame first = 0;  ///< The output's count at `sound[0]`.
  std::span<const float> sound;
  Position position = 0;  ///< The block's, on the sender's count.
  Position lost = 0;      ///< Frames that should have come before this block.
  bool started = false;
  InputFaults faults{};
};

class RenderSession {
 public:
  /// `prepare` is called at each fresh start, when the rendering before has ended.
  RenderSession(int output_rate, std::function<OfflineSetup()> prepare)
      : output_rate_(output_rate), prepare_(std::move(prepare)) {}

  /// The voice starts afresh at index 0, at a new rate, and after a jump of more than a second.
  /// Throws BadInput for a block whose frames have all been rendered.
  RenderResult render(const request::Block& block, const VoiceSettings& settings, bool watched);
  // These do nothing before the first block.
  void trigger();
  void change(Assignment assignment);
  void end() { voice_.reset(); }

  [[nodiscard]] bool started() const { return voice_ != nullptr; }
  /// Empty before the first block.
  [[nodiscard]] std::optional<double> position_at(Frame frame) const;
  /// The peak since the last call.
  float take_level() { return std::exchange(level_, 0); }

 private:
  int output_rate_;
  std::function<OfflineSetup()> prepare_;
  std::unique_ptr<OfflineVoice> voice_;
  float input_rate_ = 0;
  Position expected_ = 0;
  float level_ = 0;
};

}  // namespace syrinx
