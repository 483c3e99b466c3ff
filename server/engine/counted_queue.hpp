// A bounded wait-free queue between two threads, which knows its length at once.
#pragma once

#include <readerwriterqueue/readerwriterqueue.h>

#include <atomic>
#include <cstddef>
#include <utility>

namespace syrinx {

/// The library's own count visits each of its hundreds of blocks. All but the constructor is
/// real-time safe.
template <class T>
class CountedQueue {
 public:
  explicit CountedQueue(std::size_t room) : queue_(room) {}

  /// False if it is full.
  template <class... Parts>
  bool add(Parts&&... parts) {
    if (!queue_.try_emplace(std::forward<Parts>(parts)...)) return false;
    added_.store(added_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
    return true;
  }

  // For the thread that takes.
  [[nodiscard]] std::size_t size() const { return added_.load(std::memory_order_acquire) - taken_; }
  /// There must be one.
  [[nodiscard]] const T& front() const { return *queue_.peek(); }
  void pop() {
    queue_.pop();
    ++taken_;
  }

 private:
  moodycamel::ReaderWriterQueue<T> queue_;
  std::atomic<std::size_t> added_ = 0;
  std::size_t taken_ = 0;
};

}  // namespace syrinx
