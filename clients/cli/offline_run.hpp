// Plays an input of any length through an offline voice, into a file, with a progress bar.
#pragma once

#include <functional>
#include <optional>

#include "clients/cli/command_result.hpp"
#include "clients/cli/simulated_cage.hpp"
#include "server/disk/disk.hpp"
#include "server/engine/offline_voice.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

class OfflineRun {
 public:
  using Observer =
      std::function<void(Position first, const Signal& block, std::span<const float> sound)>;

  /// Reads the first block. Every call can throw BadInput.
  explicit OfflineRun(SignalReader& input) : input_(input), block_(input.read()) {}

  [[nodiscard]] const Layout& layout() const { return block_.layout; }
  [[nodiscard]] float input_rate() const { return block_.rate; }

  /// For a picture of all of it, which `draw` then makes.
  void keep_all();
  /// Its `sound` is to have an echo of what is played.
  void play_in(SimulatedCage cage) { cage_ = std::move(cage); }
  [[nodiscard]] bool has_echo() const { return cage_.has_value(); }
  /// With no `output`, the sound is only measured.
  void play(OfflineVoice& voice, const std::string& output, const Observer& observer = {});
  void describe(bool may_be_silent, Report& report) const;
  void draw(const Path& picture, const VoiceSettings& voice, const Path& input,
            Report& report) const;

 private:
  void measure(std::span<const float> sound);

  SignalReader& input_;
  Signal block_;
  std::optional<SimulatedCage> cage_;
  std::string output_;
  int rate_ = 0;
  std::int64_t frames_ = 0;
  float peak_ = 0;
  SignCheck signs_;
  std::uint64_t clamps_ = 0;
  std::string_view advice_;
  std::optional<Signal> kept_input_;
  std::vector<float> kept_sound_;
};

}  // namespace syrinx
