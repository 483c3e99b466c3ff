// Stands between the network thread and the disk, so that a slow disk holds up nothing else.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "server/record/entry.hpp"

namespace syrinx {

class Recorder final : public RecordSink {
 public:
  struct Health {
    std::string fault;               ///< Empty while the disk takes what it is given.
    std::uint64_t lost_entries = 0;  ///< Dropped for want of room to wait in.
    double behind_s = 0;             ///< How long the disk has been busy with one round.
  };

  /// `write` takes a round of entries on the recorder's own thread, five times a second, and
  /// returns what went wrong if anything did.
  using Write = std::function<std::string(std::vector<Entry>&)>;

  explicit Recorder(Write write, std::size_t most_bytes = std::size_t{256} << 20U);
  /// Waits until all is written.
  ~Recorder() override = default;

  /// Never waits for the disk. When too much is waiting, sound is dropped first, and then the rest.
  void add(Entry entry) override;
  [[nodiscard]] Health health() const;

 private:
  void work(const std::stop_token& stop);

  Write write_;
  std::size_t most_bytes_;

  mutable std::mutex mutex_;
  std::condition_variable_any alarm_;
  std::vector<Entry> waiting_;
  std::size_t bytes_ = 0;
  Health health_;
  std::uint64_t unlogged_losses_ = 0;
  std::optional<std::chrono::steady_clock::time_point> writing_since_;
  std::jthread thread_;
};

}  // namespace syrinx
