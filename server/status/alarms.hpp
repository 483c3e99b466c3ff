// The one list of what is wrong. The log, the status, the page, /healthz, /metrics, the record and
// --on-alarm all read it. docs/running-a-rig.md lists the causes.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "protocol/osc.hpp"

namespace syrinx {

struct Alarm {
  /// With its voice's name, if it has one.
  [[nodiscard]] std::string sentence() const {
    return voice.empty() ? text : "voice " + voice + ": " + text;
  }

  std::string voice;  ///< Empty for the daemon's own.
  std::string cause, text;
  WallTime since{};
  bool active = true;
};

class AlarmList {
 public:
  /// It holds now, and is taken to until then.
  void raise(Alarm alarm, double until_s = 0);
  void lower(const std::string& voice, const std::string& cause);
  /// After a round of raising. Returns those that have begun or ended since the last.
  std::vector<Alarm> settle(double now_s, WallTime now);

  [[nodiscard]] std::vector<Alarm> active() const;

 private:
  struct Raised {
    Alarm alarm;
    double until_s = 0;
    bool is_fresh = true, is_told = false;
  };

  std::map<std::pair<std::string, std::string>, Raised> raised_;
};

}  // namespace syrinx
