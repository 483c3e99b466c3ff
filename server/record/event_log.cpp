#include "server/record/event_log.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "server/dsp/kernels.hpp"

namespace syrinx {

EventLog::EventLog(Path folder, event::LogBegan about, WallTime now)
    : latest(now), folder_(std::move(folder)), about_(std::move(about)) {
  about_.version = SYRINX_VERSION;
  about_.simd = supported_kernels().front().target;
  start_file();
  flush();
}

void EventLog::write(const LogLine& line) {
  if (!file_->add(json_of(line).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)))
    ++lost_lines_;
}

void EventLog::flush() {
  file_->flush();
  if (const std::int64_t lost = std::exchange(lost_lines_, 0); lost > 0)
    write({event::Lost{{}, "log", lost}, latest});
}

bool EventLog::rotate(double after_s) {
  if (std::chrono::duration<double>(latest - began_).count() < after_s || file_->has_backlog())
    return false;
  file_->sync();
  start_file();
  return true;
}

void EventLog::start_file() {
  file_ = std::make_unique<TextFile>(folder_ / fmt::format("log-{:06}.jsonl", ++files_));
  began_ = latest;
  write({about_, latest});
}

bool Fault::attempt(const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const std::exception& error) {
    reason = error.what();
    return false;
  }
}

}  // namespace syrinx
