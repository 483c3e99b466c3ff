// Commands that wait for their frame.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "server/engine/command.hpp"

namespace syrinx {

/// A heap of fixed capacity. Commands of one frame keep their order. All but the constructor is
/// real-time safe.
class CommandSchedule {
 public:
  explicit CommandSchedule(std::size_t capacity) { heap_.reserve(capacity); }

  /// False if it is full.
  bool add(const Command& command) {
    if (heap_.size() == heap_.capacity()) return false;
    heap_.push_back({command, added_++});
    std::ranges::push_heap(heap_, std::greater{}, &Entry::order);
    return true;
  }

  /// The soonest, if it is due before that frame; or null.
  [[nodiscard]] const Command* first_before(Frame frame) const {
    return !heap_.empty() && heap_.front().command.at < frame ? &heap_.front().command : nullptr;
  }

  Command pop() {
    std::ranges::pop_heap(heap_, std::greater{}, &Entry::order);
    const Command soonest = heap_.back().command;
    heap_.pop_back();
    return soonest;
  }

  void cancel(Slot voice) {
    if (std::erase_if(heap_, [voice](const Entry& each) { return each.command.voice == voice; }) >
        0)
      std::ranges::make_heap(heap_, std::greater{}, &Entry::order);
  }

 private:
  struct Entry {
    [[nodiscard]] std::pair<Frame, std::uint64_t> order() const { return {command.at, serial}; }

    Command command;
    std::uint64_t serial;
  };

  std::vector<Entry> heap_;
  std::uint64_t added_ = 0;
};

}  // namespace syrinx
