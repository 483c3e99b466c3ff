// Tells the user how a peer is doing: each change once, and never in a flood.
#pragma once

#include <functional>
#include <set>
#include <string>

namespace syrinx {

using Say = std::function<void(const std::string& line)>;

class PeerStatusLog {
 public:
  explicit PeerStatusLog(Say say) : say_(std::move(say)) {}

  /// How things stand. While that keeps changing, it is told ever more rarely; a state that was
  /// held back is told by a later call, if it still holds.
  void state(const std::string& text, double now_s);
  /// Told the first time only.
  void warn(const std::string& text);

 private:
  Say say_;
  std::string told_;
  double told_at_s_ = 0;
  int changes_ = 0;  ///< Since things were last calm.
  std::set<std::string> warnings_;
};

}  // namespace syrinx
