#include "server/control/timetag_queue.hpp"

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_waiting_bytes = std::size_t{64}
                                           << 20U;  // Of one sender; twice that of all.

std::size_t bytes_of(const Message& message) {
  std::size_t bytes = 512;  // The bookkeeping, generously.
  for (const Argument& argument : message.arguments) {
    bytes += sizeof(float);
    if (const auto* blob = std::get_if<Blob>(&argument)) bytes += blob->size();
    if (const auto* text = std::get_if<std::string>(&argument)) bytes += text->size();
  }
  return bytes;
}

}  // namespace

void TimetagQueue::add(const Message& message, Request request, RequestContext context,
                       double due_s) {
  const std::size_t bytes = bytes_of(message);
  const auto own = bytes_by_sender_.find(context.sender);
  if ((own != bytes_by_sender_.end() && own->second + bytes > most_waiting_bytes) ||
      bytes_ + bytes > 2 * most_waiting_bytes) {
    throw BadInput("expected at most {} MiB of messages to be waiting for their timetags",
                   most_waiting_bytes >> 20U);
  }
  bytes_ += bytes;
  bytes_by_sender_[context.sender] += bytes;
  auto& queue = queues_[has_a_frame(request) ? 1 : 0];
  queue.emplace(due_s, Waiting{message.address, std::move(request), std::move(context), bytes});
}

std::optional<TimetagQueue::Waiting> TimetagQueue::take_due(bool with_a_frame, double now_s) {
  auto& queue = queues_[with_a_frame ? 1 : 0];
  if (queue.empty() || queue.begin()->first > now_s) return std::nullopt;
  forget(queue.begin()->second);
  return std::move(queue.extract(queue.begin()).mapped());
}

void TimetagQueue::cancel(std::string_view voice) {
  for (auto& queue : queues_) {
    std::erase_if(queue, [&](const auto& entry) {
      const bool cancelled = voice.empty() || entry.second.context.voice == voice;
      if (cancelled) forget(entry.second);
      return cancelled;
    });
  }
}

std::optional<double> TimetagQueue::next_due_s() const {
  return queues_[0].empty() ? std::nullopt : std::optional(queues_[0].begin()->first);
}

void TimetagQueue::forget(const Waiting& waiting) {
  bytes_ -= waiting.bytes;
  std::size_t& own = bytes_by_sender_[waiting.context.sender];
  own -= waiting.bytes;
  if (own == 0) bytes_by_sender_.erase(waiting.context.sender);
}

}  // namespace syrinx
