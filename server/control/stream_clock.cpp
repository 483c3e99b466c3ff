#include "server/control/stream_clock.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "protocol/limits.hpp"
#include "server/engine/timeline.hpp"

namespace syrinx {
namespace {

constexpr double pause_s = 0.1;
constexpr double patience_s = 0.05;
constexpr double stray_s = 0.25;
/// An error in the delay is eased out by playing this much faster or slower, if that takes no more
/// than a second.
constexpr double greatest_stretch = 0.05;
constexpr double greatest_eased_error_s = 0.05;
constexpr std::size_t most_holes = 64;

}  // namespace

StreamClock::Result StreamClock::place(const request::Block& block, double arrival, Delay delay,
                                       const CardClock& card) {
  if (block.signal.rate != rate_) return start(block, arrival, delay, card);
  const double delay_s = this->delay_s(delay);
  const Position first = block.position_near(frontier_);
  const Range range{first, first + static_cast<Position>(block.signal.frames())};

  // Of a block that overlaps the last, only the new part has to be in time.
  const Position first_new = range.last > frontier_ ? std::max(first, frontier_) : first;
  const double overdue = arrival - (due_time(first_new) + delay_s);
  const bool stray = overdue < -(stray_s + delay_s) && seconds(first - frontier_) > stray_s;
  if (overdue > card.period_s() || stray) {
    if (is_new_start(block, arrival, overdue)) return start(block, arrival, delay, card);
    misfits_since_ = misfits_since_.value_or(arrival);
  } else {
    misfits_since_.reset();
  }
  last_arrival_ = arrival;
  if (stray) return {Verdict::stray, std::nullopt};

  const bool fills_a_hole = fill_holes(range);
  if (fills_a_hole || range.last > frontier_) arrivals_.add(overdue + delay_s);
  if (range.last > frontier_) {
    fit_.observe(seconds(range.last), arrival);
    return extend(range, card.reachable_frame(due_time(range.last) + delay_s), card);
  }
  if (!fills_a_hole) return {Verdict::duplicate, std::nullopt};
  return {Verdict::reordered, Placement{take_, first,
                                        positions_.mapping_of(first).value_or(FrameMapping{
                                            frontier_, frontier_frame_, card.rate(), rate_})}};
}

double StreamClock::due_time(Position position) const {
  return fit_.our_time(seconds(position)) + lead_s_;
}

/// Asked of a block that does not fit the stream. Is it a straggler, or has the sender moved on?
bool StreamClock::is_new_start(const request::Block& block, double arrival, double overdue) const {
  const bool after_a_pause = arrival - last_arrival_ > pause_s + block.signal.seconds();
  const bool from_the_top = block.index == 0 && std::abs(overdue) > pause_s;
  const bool next_phrase = !block.index && overdue > bridge_s;
  const bool persists = misfits_since_ && arrival - *misfits_since_ > patience_s;
  return after_a_pause || from_the_top || next_phrase || persists;
}

StreamClock::Result StreamClock::start(const request::Block& block, double arrival, Delay delay,
                                       const CardClock& card) {
  const Position first = start_position_ = block.index.value_or(0);
  rate_ = block.signal.rate;
  lead_s_ = block.signal.seconds();
  frontier_ = first + static_cast<Position>(block.signal.frames());
  holes_ = {{std::numeric_limits<Position>::min(), first}};
  last_arrival_ = arrival;
  misfits_since_.reset();
  fit_ = {};
  fit_.observe(seconds(frontier_), arrival);

  measured_delay_s_.reset();
  if (const std::optional<double> least_ms = arrivals_.least_delay_ms();
      least_ms && delay.from_arrivals)
    measured_delay_s_ = *least_ms / 1000;
  start_frame_ = std::llround(card.reachable_frame(arrival + delay_s(delay)));
  frontier_frame_ = static_cast<double>(start_frame_) + lead_s_ * card.rate();
  const FrameMapping mapping{first, static_cast<double>(start_frame_), card.rate(), rate_};
  positions_.add(++take_, mapping, first, frontier_);
  return {Verdict::started, Placement{take_, first, mapping}};
}

/// Continues from where the frontier was put, and ends as near the wanted frame as easing allows.
StreamClock::Result StreamClock::extend(Range range, double wanted_frame, const CardClock& card) {
  if (range.first > frontier_) {
    if (holes_.size() >= most_holes) holes_.erase(holes_.begin());
    holes_.push_back({frontier_, range.first});
  }
  const double span = static_cast<double>(range.last - frontier_) * card.rate() / rate_;
  const double error = wanted_frame - (frontier_frame_ + span);
  const bool jump = std::abs(error) > greatest_eased_error_s * card.rate();
  if (jump) frontier_frame_ += error;
  // The rounding to a frame is let be, so that jitter alone changes no sample.
  const double leeway = jump || std::abs(error) < 0.55 ? 0 : greatest_stretch * span;
  const double stretched = span + std::clamp(error, -leeway, leeway);

  const FrameMapping mapping{frontier_, frontier_frame_, stretched,
                             static_cast<double>(range.last - frontier_)};
  positions_.add(take_, mapping, frontier_, range.last);
  frontier_ = range.last;
  frontier_frame_ += stretched;
  return {jump ? Verdict::resynced : Verdict::in_order, Placement{take_, range.first, mapping}};
}

bool StreamClock::fill_holes(Range range) {
  const auto overlaps = [&](Range hole) {
    return hole.first < range.last && range.first < hole.last;
  };
  if (std::ranges::none_of(holes_, overlaps)) return false;
  std::vector<Range> left;
  for (const Range hole : holes_) {
    if (hole.first < range.first) left.push_back({hole.first, std::min(hole.last, range.first)});
    if (hole.last > range.last) left.push_back({std::max(hole.first, range.last), hole.last});
  }
  if (left.size() > most_holes) left.erase(left.begin());
  holes_ = std::move(left);
  return true;
}

}  // namespace syrinx
