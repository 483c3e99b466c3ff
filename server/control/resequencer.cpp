#include "server/control/resequencer.hpp"

#include <algorithm>

namespace syrinx {
namespace {

/// Bound the memory that a stream of holes takes, and the work that one late block causes.
constexpr std::size_t most_arrivals = 64;
constexpr double most_patience_s = 0.25;

void add(Resequencer::Blocks& blocks, GestureRun run, const Placement& placement) {
  if (run.gestures.empty()) return;
  blocks.push_back(std::make_unique<InputBlock>(std::move(run), placement.mapping, placement.take));
}

}  // namespace

Resequencer::Blocks Resequencer::convert(Transducer& transducer, const Signal& signal,
                                         const Placement& placement, double patience_s) {
  Blocks blocks;
  if (!signal.layout.is_raw()) {
    add(blocks, transducer.convert(signal, placement.first), placement);
    return blocks;
  }
  if (std::exchange(take_, placement.take) != placement.take) {
    transducer.restart();
    expected_ = placement.first;
    arrivals_.clear();
  }

  const Position last = placement.first + static_cast<Position>(signal.frames());
  const auto filled = std::ranges::find_if(arrivals_, [&](const Arrival& arrival) {
    return arrival.hole && placement.first < arrival.placement.first && last > arrival.hole->first;
  });
  std::vector<Arrival> again(std::make_move_iterator(filled),
                             std::make_move_iterator(arrivals_.end()));
  arrivals_.erase(filled, arrivals_.end());
  if (!again.empty()) {
    transducer.rewind_to(again.front().hole->before);
    expected_ = again.front().hole->first;
  }
  append(transducer, {signal, placement}, blocks);
  for (Arrival& arrival : again) append(transducer, std::move(arrival), blocks);

  const double patience = std::min(patience_s, most_patience_s) * signal.rate +
                          2 * static_cast<double>(signal.frames());
  while (!arrivals_.empty() &&
         (!arrivals_.front().hole || arrivals_.size() > most_arrivals ||
          static_cast<double>(expected_ - arrivals_.front().placement.first) > patience))
    arrivals_.pop_front();
  return blocks;
}

void Resequencer::append(Transducer& transducer, Arrival arrival, Blocks& blocks) {
  Position& first = arrival.placement.first;
  const auto frames = static_cast<Position>(arrival.signal.frames());
  if (first + frames <= expected_) return;
  if (first < expected_) {
    arrival.signal = arrival.signal.slice(expected_ - first, frames);
    first = expected_;
  }
  arrival.hole = first > expected_ ? std::make_shared<Hole>(Hole{expected_, transducer}) : nullptr;
  add(blocks, transducer.convert(arrival.signal, first), arrival.placement);
  expected_ = first + static_cast<Position>(arrival.signal.frames());
  arrivals_.push_back(std::move(arrival));
}

}  // namespace syrinx
