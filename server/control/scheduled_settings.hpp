// A voice's settings through time. It is the network thread's one copy, and the live engine has the
// last word: a timetagged change is in force only once the engine says that it has made it.
#pragma once

#include <deque>
#include <map>

#include "server/engine/settings.hpp"

namespace syrinx {

class ScheduledSettings {
 public:
  explicit ScheduledSettings(const VoiceSettings& first) : confirmed_(first), now_(first) {}

  /// Those of the engine's next period.
  [[nodiscard]] const VoiceSettings& now() const { return now_; }
  const VoiceSettings* operator->() const { return &now_; }
  /// With the timetagged changes up to that frame.
  [[nodiscard]] VoiceSettings at(Frame frame) const;

  /// For a voice that has no place in the engine.
  void change(Assignment change);
  /// The engine has been told to make it at that frame, where 0 is now. It has rendered all before
  /// `present`.
  void expect(Assignment change, Frame frame, Frame present);
  /// The engine has made it.
  void confirm(Assignment change);

 private:
  VoiceSettings confirmed_, now_;
  std::deque<Assignment> imminent_;  ///< In the order in which the engine makes them.
  std::multimap<Frame, Assignment> scheduled_;
};

}  // namespace syrinx
