// Streams a whole signal in real time, as a rig would, and keeps what comes back and when.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "clients/cpp/client.hpp"

namespace syrinx {

struct Performance {
  /// When the block with this frame of the signal was sent.
  [[nodiscard]] Clock::time_point sent_at(std::size_t frame) const {
    return sendings[frame / block_frames];
  }
  /// When a rig would have sampled that frame, to send its block then.
  [[nodiscard]] Clock::time_point sampled_at(std::size_t frame, double signal_rate) const {
    const std::chrono::duration<double> wait(
        static_cast<double>(block_frames - frame % block_frames) / signal_rate);
    return sent_at(frame) - std::chrono::round<Clock::duration>(wait);
  }
  /// When the datagram with this sample of the sound arrived. The sample must have come.
  [[nodiscard]] Clock::time_point arrived_at(std::size_t sample) const {
    return arrivals.upper_bound(sample)->second;
  }

  int rate = 0;
  /// Lined up with the signal, and as long. What was lost on the way back is zeros.
  std::vector<float> sound;
  std::size_t missing_samples = 0;
  std::string status;  ///< The daemon's JSON about the voice, at the end.
  bool interrupted = false;

  std::size_t block_frames = 1;
  std::vector<Clock::time_point> sendings;
  std::map<std::size_t, Clock::time_point>
      arrivals;  ///< By one past the last of the new samples that each datagram brought.
};

/// Sends a block each `block_s`, and stops the voice at the end. It ends early, with the sound so
/// far, once `interrupted` says so. Throws as Client does.
Performance perform(Client& client, const std::string& voice, const Signal& signal,
                    const std::function<bool()>& interrupted = {}, double block_s = 0.001);

}  // namespace syrinx
