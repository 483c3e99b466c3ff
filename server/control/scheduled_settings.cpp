#include "server/control/scheduled_settings.hpp"

#include <algorithm>

namespace syrinx {

VoiceSettings ScheduledSettings::at(Frame frame) const {
  VoiceSettings settings = now_;
  for (auto each = scheduled_.begin(); each != scheduled_.end() && each->first <= frame; ++each)
    settings.apply(each->second);
  return settings;
}

void ScheduledSettings::change(Assignment change) {
  confirmed_.apply(change);
  now_.apply(change);
}

void ScheduledSettings::expect(Assignment change, Frame frame, Frame present) {
  if (frame > 0) {
    scheduled_.emplace(frame, change);
    return;
  }
  // Those whose frames have been rendered come before it, although their reports are yet to be
  // read.
  for (; !scheduled_.empty() && scheduled_.begin()->first < present;
       scheduled_.erase(scheduled_.begin()))
    now_.apply(imminent_.emplace_back(scheduled_.begin()->second));
  imminent_.push_back(change);
  now_.apply(change);
}

void ScheduledSettings::confirm(Assignment change) {
  confirmed_.apply(change);
  if (!imminent_.empty() && imminent_.front() == change) {
    imminent_.pop_front();
    return;
  }
  const auto value_of = [](const auto& each) { return each.second; };
  if (const auto early = std::ranges::find(imminent_, change); early != imminent_.end())
    imminent_.erase(early);
  else if (const auto due = std::ranges::find(scheduled_, change, value_of);
           due != scheduled_.end())
    scheduled_.erase(due);
  now_ = confirmed_;
  for (const Assignment later : imminent_) now_.apply(later);
}

}  // namespace syrinx
