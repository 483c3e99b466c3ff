// Delays as a client sees them, and their distribution.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "clients/cpp/performance.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

class Delays {
 public:
  void add(Clock::duration delay);
  void add_lost() { ++lost_; }

  [[nodiscard]] std::size_t measured() const { return ms_.size(); }
  [[nodiscard]] std::size_t lost() const { return lost_; }
  /// The least delay that this share of them does not exceed. There must be one.
  [[nodiscard]] double quantile_ms(double share) const;

 private:
  std::vector<double> ms_;
  std::size_t lost_ = 0;
};

/// Short notes, far enough apart for each to die away, at a spacing that fits no period. They
/// are on a `pitch` channel, with as many skipped ones beside it as make up the `channels`.
Signal onset_probe(std::size_t onsets, float rate = 1000, std::size_t channels = 1);

/// For each onset after a silence: from when a rig would have sampled it to the arrival of the
/// first sample over −60 dBFS. One that is not found there within 50 ms is lost.
Delays onset_delays(const Signal& signal, const Performance& performance,
                    const VoiceSettings& voice = {});

}  // namespace syrinx
