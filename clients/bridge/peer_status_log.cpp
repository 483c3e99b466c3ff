#include "clients/bridge/peer_status_log.hpp"

#include <algorithm>
#include <cmath>

namespace syrinx {
namespace {

constexpr int changes_told_at_once = 5;
constexpr double longest_hush_s = 60;
constexpr std::size_t most_warnings = 32;

}  // namespace

void PeerStatusLog::state(const std::string& text, double now_s) {
  if (text == told_) return;
  const double since_s = now_s - told_at_s_;
  if (since_s > 2 * longest_hush_s) changes_ = 0;
  const int excess = changes_ - changes_told_at_once;
  if (excess >= 0 && since_s < std::min(std::exp2(excess + 2), longest_hush_s)) return;
  ++changes_;
  told_at_s_ = now_s;
  told_ = text;
  say_(text);
}

void PeerStatusLog::warn(const std::string& text) {
  if (warnings_.size() < most_warnings && warnings_.insert(text).second) say_("warning: " + text);
}

}  // namespace syrinx
