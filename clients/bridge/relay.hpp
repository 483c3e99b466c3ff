// A bridge's side of the daemon: passes a rig's blocks on as one voice's stream, and keeps count.
#pragma once

#include <atomic>
#include <optional>

#include "clients/bridge/peer_status_log.hpp"
#include "clients/cpp/client.hpp"

namespace syrinx {

struct RigBlock {
  std::int64_t position;  ///< The rig's own count of the frames before it.
  Signal signal;
};

class Relay {
 public:
  struct Counts {
    std::uint64_t blocks = 0, frames = 0;
    std::uint64_t gaps = 0, lost_frames = 0;
    std::uint64_t damaged = 0;   ///< Frames or blocks that failed their check.
    std::uint64_t restarts = 0;  ///< The rig began to count anew, or was connected anew.
  };

  /// Throws BadInput for a server that cannot be found.
  Relay(const std::string& server, std::string voice, const Say& say,
        const std::atomic<bool>& stopped);

  void set_redundancy(std::size_t blocks) { client_.set_redundancy(blocks); }
  /// An absent daemon costs the block and nothing else.
  void pass(const RigBlock& next);
  /// The next block does not continue the last.
  void restart();
  void count_damage(std::uint64_t pieces);

  /// Also looks after the daemon, so a rig is to ask at least five times a second.
  bool goes_on();
  /// Since the last block or restart.
  [[nodiscard]] double silence_s() const;

  /// The user is warned unless the voice's `emg_input` has this value.
  void expect_emg_input(std::string_view value) { emg_input_ = value; }
  void rig_is(const std::string& state);
  void warn(const std::string& text) { rig_.warn(text); }
  [[nodiscard]] const Counts& counts() const { return counts_; }

 private:
  [[nodiscard]] double now_s() const;
  void send(const Signal& block, std::int64_t index);
  void read_status(const std::string& json);
  void miss_daemon();

  Client client_;
  std::string voice_;
  const std::atomic<bool>& stopped_;
  PeerStatusLog rig_, daemon_;
  Counts counts_;
  Clock::time_point began_ = Clock::now();

  std::int64_t origin_ = 0;
  std::optional<std::int64_t> next_;
  double passed_at_s_ = 0;
  double asked_at_s_ = -1;
  double answered_at_s_ = 0;
  std::uint64_t late_blocks_ = 0;
  int late_seconds_ = 0;
  std::string_view emg_input_;
};

}  // namespace syrinx
