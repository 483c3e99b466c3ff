// All that passes between the network thread and the web server's threads.
#pragma once

#include <deque>
#include <future>
#include <map>
#include <memory>
#include <mutex>

#include "server/control/controller.hpp"

namespace syrinx {

/// The network thread only ever tries the lock, and does the same work for any number of browsers.
/// So no browser can hold it up.
class WebMailbox {
 public:
  static constexpr std::size_t most_watched = 4;

  struct Posted {
    std::shared_ptr<const Snapshot> snapshot;  ///< Null at first.
    double at_s = 0;
  };
  struct Slices {
    std::vector<std::shared_ptr<const Slice>> slices;
    std::uint64_t next = 0;  ///< What to ask for next time.
  };
  /// Of one bird's configuration.
  struct Reload {
    std::string bird;
    std::promise<std::string> refusal;
  };

  /// For the network thread, every 10 ms.
  void exchange(Controller& controller, double now_s);
  /// The next that waits, if any does.
  std::optional<Reload> take_reload();

  // For the others.
  Posted latest();
  /// From that serial number on. The voice is then watched for a while. Throws BadInput if too many
  /// are.
  Slices slices_of(const std::string& voice, std::uint64_t since, double now_s);
  /// They are obeyed in order, up to the first refusal. The future has its reason, or is empty.
  std::future<std::string> order(std::vector<Message> messages);
  std::future<std::string> reload(std::string bird);

 private:
  struct Watch {
    double ends_s = 0;
    std::deque<std::pair<std::uint64_t, std::shared_ptr<const Slice>>> slices;
  };
  struct Order {
    std::vector<Message> messages;
    std::promise<std::string> refusal;
  };

  void post(double now_s);

  std::mutex mutex_;
  Posted posted_;
  std::map<std::string, Watch> watches_;
  std::uint64_t serial_ = 1;
  std::vector<Order> orders_;
  std::optional<Reload> reload_;  ///< They come one at a time.

  // The network thread's, until it gets the lock.
  Posted unposted_;
  std::vector<std::pair<std::string, std::shared_ptr<const Slice>>> unposted_slices_;
  std::vector<std::string> watched_;

  double snapshot_due_s_ = 0, slices_due_s_ = 0;
};

}  // namespace syrinx
