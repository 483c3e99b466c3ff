#include "server/engine/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "server/dsp/voice_group.hpp"

namespace syrinx {
namespace {

bool precedes(const InputBlock& a, const InputBlock& b) {
  return std::tie(a.take, a.first) < std::tie(b.take, b.first);
}

bool supersedes(const InputBlock& later, const InputBlock& earlier, Frame now) {
  return later.start <= now && (later.take != earlier.take || later.last >= earlier.last);
}

}  // namespace

Timeline::Timeline(Slot voice, double rate, EngineSink& sink, const Gesture& held)
    : voice_(voice),
      sink_(&sink),
      bridge_frames_(std::lround(bridge_s * rate)),
      fade_frames_(std::lround(fade_out_s * rate) + 1),
      held_(held) {}

void Timeline::insert(InputBlock* block, Frame now) {
  block->playing = block->first;
  if (block->start < now) {
    while (block->playing < block->last &&
           block->mapping.start_of(block->playing + block->stride) <= now) {
      block->playing += block->stride;
    }
    // A block that repeats what others have brought is not late for that part.
    const Position expected =
        take_ == block->take ? std::max(covered_, block->first) : block->first;
    if (block->playing > expected || block->playing == block->last) {
      sink_->on_event(voice_, {now, event::LateBlock{{}, now - block->start}});
    }
    if (block->playing == block->last) {
      retire(block);
      return;
    }
  }

  if (final_ != nullptr && final_->take == block->take && final_->first < block->first &&
      final_->start > block->end)
    retire_overtaken(*block);
  InputBlock** link = final_ != nullptr && !precedes(*block, *final_) ? &final_->next : &first_;
  while (*link != nullptr && !precedes(*block, **link)) link = &(*link)->next;
  block->next = *link;
  *link = block;
  if (block->next == nullptr) final_ = block;
}

void Timeline::hold(const GesturePatch& patch, Frame now, Frame glide, Frame duration) {
  for (std::size_t i = 0; i < control::count; ++i) held_[i] = patch.controls[i].value_or(held_[i]);
  const auto posed = [&](std::size_t source) {
    return patch.controls[control::alpha(source)] || patch.controls[control::beta(source)];
  };
  if (performed_ && !posed(0) && !posed(1)) return;
  performed_.reset();
  for (std::size_t i = 0; i < source_count; ++i) driven_[i] = patch.driven[i].value_or(driven_[i]);
  holding_ = true;
  held_arrival_ = now + std::max<Frame>(glide, 1);
  fades_at_ = duration == never ? never : now + duration;
}

void Timeline::perform(const Gesture& gesture, Frame arrival) {
  performed_ = gesture;
  holding_ = false;
  driven_ = {};
  held_arrival_ = arrival;
  fades_at_ = never;
}

void Timeline::silence(Frame now) {
  while (first_ != nullptr) retire_first();
  take_.reset();
  let_go(now);
}

void Timeline::let_go(Frame now) {
  performed_.reset();
  holding_ = false;
  fades_at_ = std::min(fades_at_, now);
}

const Ramp& Timeline::turn(Frame now) {
  ramp_.from = gesture_at(now);
  began_at_ = now;
  retire_played(now);
  if (first_ != nullptr && first_->start <= now) {
    follow(*first_, now);
  } else {
    coast(now);
  }
  return ramp_;
}

void Timeline::retire(InputBlock* block) {
  if (block->lent) sink_->on_retired(voice_, block);
}

void Timeline::retire_first() {
  InputBlock* block = first_;
  first_ = block->next;
  if (first_ == nullptr) final_ = nullptr;
  retire(block);
}

/// When a stream's clock jumps back, blocks that were placed by the old one would hold it up.
void Timeline::retire_overtaken(const InputBlock& by) {
  final_ = nullptr;
  for (InputBlock** link = &first_; *link != nullptr;) {
    InputBlock* block = *link;
    if (block->take == by.take && block->start > by.start) {
      *link = block->next;
      retire(block);
    } else {
      final_ = block;
      link = &block->next;
    }
  }
}

void Timeline::retire_played(Frame now) {
  while (first_ != nullptr && (first_->end <= now || (first_->next != nullptr &&
                                                      supersedes(*first_->next, *first_, now)))) {
    account_for(*first_, now);
    retire_first();
  }
}

void Timeline::account_for(const InputBlock& block, Frame now) {
  if (take_ != block.take) {
    take_ = block.take;
    covered_ = block.first;
  }
  if (block.playing > covered_) {
    sink_->on_event(voice_, {now, event::Gap{{}, block.playing - covered_}});
  }
  covered_ = std::max(covered_, block.last);
}

/// Each gesture is reached by a ramp across its own period, which needs no look at the next one.
void Timeline::follow(InputBlock& block, Frame now) {
  account_for(block, now);
  Frame arrival = block.mapping.start_of(block.playing + block.stride);
  while (arrival <= now) {
    block.playing += block.stride;
    arrival = block.mapping.start_of(block.playing + block.stride);
  }
  const std::size_t index = (block.playing - block.first) / block.stride;
  glide(block.gestures[index], now, arrival);
  next_control_ = &block.gestures[std::min(index + 1, block.gestures.size() - 1)].back();
  ramp_.audible = true;
  turns_at_ = arrival;
  fades_at_ = arrival + bridge_frames_;
  performed_.reset();
  holding_ = false;
}

void Timeline::coast(Frame now) {
  if (holding_ && now >= fades_at_) {
    holding_ = false;
    sink_->on_event(voice_, {now, event::HoldExpired{}});
  }
  ramp_.audible = now < fades_at_;
  if (performed_) {
    Gesture target = *performed_;
    for (std::size_t source = 0; source < source_count; ++source) {
      float& gain = target[control::gain(source)];
      gain = std::min<float>(gain * held_[control::gain(source)], highest_gain);
    }
    for (std::size_t i = control::noise(0); i < control::count; ++i)
      target[i] = target[i] != 0 ? target[i] : held_[i];
    glide(target, now, held_arrival_);
    turns_at_ = held_arrival_;
  } else if (holding_) {
    Gesture target = held_;
    for (std::size_t source = 0; source < source_count; ++source) {
      if (!driven_[source]) target[control::gain(source)] = 0;
    }
    glide(target, now, held_arrival_);
    turns_at_ = now < held_arrival_ ? std::min(held_arrival_, fades_at_) : fades_at_;
  } else if (ramp_.audible || now < fades_at_ + fade_frames_) {
    glide(ramp_.from, now, now);
    turns_at_ = ramp_.audible ? fades_at_ : fades_at_ + fade_frames_;
  } else {
    glide(rest, now, now);
    turns_at_ = never;
  }
  if (first_ != nullptr) turns_at_ = std::min(turns_at_, first_->start);
}

void Timeline::glide(const Gesture& target, Frame now, Frame arrival) {
  target_ = target;
  arrives_at_ = arrival;
  if (arrival <= now) {
    ramp_.from = target_;
    ramp_.slope = {};
    return;
  }
  // A note starts at its own pressure and pitch. Gliding there would delay it, and swoop.
  for (std::size_t source = 0; source < source_count; ++source) {
    if (sings(ramp_.from, source) || !sings(target, source)) continue;
    for (const std::size_t i : {control::alpha(source), control::beta(source)}) {
      ramp_.from[i] = target[i];
    }
  }
  // For the cavity, 0 means "as set", and is no value to glide through.
  for (const std::size_t i : {control::cavity_hz, control::cavity_q}) {
    if ((ramp_.from[i] == 0) != (target[i] == 0)) ramp_.from[i] = target[i];
  }
  const float share = 1 / static_cast<float>(arrival - now);
  for (std::size_t i = 0; i < control::count; ++i)
    ramp_.slope[i] = (target_[i] - ramp_.from[i]) * share;
}

Gesture Timeline::gesture_at(Frame now) const {
  if (now >= arrives_at_) return target_;
  return ramp_.after(now - began_at_);
}

}  // namespace syrinx
