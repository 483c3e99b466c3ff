#include "server/status/alarms.hpp"

#include <algorithm>

namespace syrinx {

void AlarmList::raise(Alarm alarm, double until_s) {
  Raised& raised = raised_[{alarm.voice, alarm.cause}];
  alarm.since = raised.alarm.since;
  raised = {std::move(alarm), std::max(raised.until_s, until_s), true, raised.is_told};
}

void AlarmList::lower(const std::string& voice, const std::string& cause) {
  if (const auto found = raised_.find({voice, cause}); found != raised_.end())
    found->second.until_s = 0;
}

std::vector<Alarm> AlarmList::settle(double now_s, WallTime now) {
  std::vector<Alarm> changes;
  for (auto& [key, raised] : raised_) {
    raised.alarm.active = std::exchange(raised.is_fresh, false) || now_s < raised.until_s;
    if (!raised.is_told) raised.alarm.since = now;
    if (!std::exchange(raised.is_told, true) || !raised.alarm.active)
      changes.push_back(raised.alarm);
  }
  std::erase_if(raised_, [](const auto& entry) { return !entry.second.alarm.active; });
  return changes;
}

std::vector<Alarm> AlarmList::active() const {
  std::vector<Alarm> all;
  for (const auto& [key, raised] : raised_) {
    if (raised.is_told) all.push_back(raised.alarm);
  }
  return all;
}

}  // namespace syrinx
