#include "server/control/error_reporter.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "protocol/replies.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_senders = 1024;
constexpr double replies_at_once = 64;
constexpr double replies_per_second = 10;

}  // namespace

bool TokenBucket::spend(double now_s) {
  left_ = std::min(burst_, left_ + std::max(now_s - counted_at_s_, 0.0) * per_second_);
  counted_at_s_ = now_s;
  if (left_ < 1) return false;
  left_ -= 1;
  return true;
}

void ErrorReporter::refuse(const Peer& sender, std::string_view address, std::string_view reason,
                           double now_s) {
  ++refusals_;
  const std::string quoted = printable(address);
  refusal_log_.write(fmt::format("refused '{}' from {}: {}", quoted, to_string(sender), reason),
                     now_s);
  if (senders_.size() == most_senders) senders_.clear();
  TokenBucket& own =
      senders_.try_emplace(sender, replies_at_once, replies_per_second).first->second;
  if (own.spend(now_s) && all_senders_.spend(now_s)) {
    outbox_.send(sender, encode(reply::Error{quoted, std::string(reason)}));
  }
}

void ErrorReporter::catch_up(double now_s) {
  refusal_log_.catch_up(now_s);
  warnings_.catch_up(now_s);
}

void ErrorReporter::Log::write(std::string_view text, double now_s) {
  if (allowance.spend(now_s)) {
    spdlog::warn("{}", text);
  } else {
    ++left_out;
  }
}

void ErrorReporter::Log::catch_up(double now_s) {
  if (left_out == 0 || now_s < caught_up_s + 1) return;
  caught_up_s = now_s;
  spdlog::warn("{} more warnings came too fast to log; the status counts them all", left_out);
  left_out = 0;
}

}  // namespace syrinx
