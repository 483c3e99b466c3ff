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

void ScheduledSettings::expect(Assignment change, Frame frame) {
  if (frame > 0) {
    scheduled_.emplace(frame, change);
    return;
  }
  imminent_.push_back(change);
  now_.apply(change);
}

void ScheduledSettings::confirm(Assignment change) {
  confirmed_.apply(change);
  if (!imminent_.empty() && imminent_.front() == change) {
    imminent_.pop_front();
    return;
  }
  const auto found =
      std::ranges::find(scheduled_, change, [](const auto& each) { return each.second; });
  if (found != scheduled_.end()) scheduled_.erase(found);
  now_ = confirmed_;
  for (const Assignment later : imminent_) now_.apply(later);
}

}  // namespace syrinx
