// Reads the blocks of Intan RHX's waveform port.
#pragma once

#include <span>
#include <utility>

#include "clients/bridge/rig.hpp"

namespace syrinx {

/// RHX's names for those sources, each once, in the order in which it sends them. Throws BadInput
/// for one that is no amplifier, auxiliary or analog input.
std::vector<std::string> intan_order(const std::vector<std::string>& sources);

/// Throws BadInput if an auxiliary input is to carry anything faster than pressure. RHX sends only
/// the first quarter of each write's samples of those, stretched.
void check_auxiliary_inputs(const Patching& patching);

class IntanReader {
 public:
  static constexpr std::size_t frames_per_block = 128;

  /// Amplifiers are read in µV, and other inputs in volts. The USB2 board's have no negative half.
  IntanReader(const Patching& patching, float rate, bool usb2_board);

  /// Takes any bytes, cut anywhere.
  std::vector<RigBlock> read(std::span<const char> bytes);
  /// Blocks that did not hold the expected channels, since the last call.
  std::uint64_t take_damaged() { return std::exchange(damaged_, 0); }

 private:
  struct Column {
    std::size_t offset;
    float zero, step;
  };

  [[nodiscard]] bool counts_evenly(std::span<const char> frames) const;

  Layout layout_;
  float rate_;
  std::size_t frame_bytes_;
  std::vector<Column> columns_;
  std::vector<char> pending_;
  std::int64_t position_ = 0;
  std::uint64_t damaged_ = 0;
};

}  // namespace syrinx
