#include "server/net/fair_queue.hpp"

#include <algorithm>

namespace syrinx {
namespace {

constexpr double longest_turn_s = 0.0005;
constexpr std::size_t most_queues = 1024;
/// Past this in all, only a sender with next to nothing waiting is still taken.
constexpr std::size_t crowded_bytes = 8 * most_backlog_bytes;
constexpr std::size_t modest_bytes = 32768;

std::size_t weight_of(std::span<const char> packet) { return packet.size() + 128; }

}  // namespace

bool FairQueue::add(std::span<const char> packet, const Peer& sender, double arrival_s) {
  if (queues_.size() == most_queues && !queues_.contains(sender)) return false;
  Queue& queue = queues_[sender];
  if (queue.bytes > (bytes_ > crowded_bytes ? modest_bytes : most_backlog_bytes)) return false;
  if (queue.datagrams.empty()) queue.used_s = level_s_;
  queue.datagrams.emplace_back(Datagram(packet.begin(), packet.end()), arrival_s);
  queue.bytes += weight_of(packet);
  bytes_ += weight_of(packet);
  return true;
}

/// Of those that have had the same, the first to arrive goes first. So messages from a tool that
/// takes a new port for each keep their order too.
void FairQueue::serve(const Receiver& receiver) {
  const auto next = std::ranges::min_element(queues_, {}, [](const auto& entry) {
    return std::pair{entry.second.used_s, entry.second.datagrams.front().second};
  });
  if (next == queues_.end()) return;
  Queue& queue = next->second;
  const auto& [packet, arrival_s] = queue.datagrams.front();
  const double began_s = clock_();
  if (queue.served == 0) queue.elements = decode(packet);
  double taken_s = 0;
  while (queue.served < queue.elements.size() && taken_s < longest_turn_s) {
    receiver(queue.elements[queue.served++], next->first, arrival_s);
    taken_s = clock_() - began_s;
  }
  level_s_ = queue.used_s;
  queue.used_s += queue.elements.empty() ? clock_() - began_s : taken_s;
  if (queue.served < queue.elements.size()) return;

  queue.served = 0;
  queue.elements = {};
  queue.bytes -= weight_of(packet);
  bytes_ -= weight_of(packet);
  queue.datagrams.pop_front();
  if (queue.datagrams.empty()) queues_.erase(next);
}

}  // namespace syrinx
