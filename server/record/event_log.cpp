#include "server/record/event_log.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "server/dsp/kernels.hpp"

namespace syrinx {

EventLog::EventLog(Path folder, Details about, WallTime now)
    : latest(now), folder_(std::move(folder)), about_(std::move(about)) {
  start_file();
  flush();
}

void EventLog::write(WallTime wall, std::optional<Frame> frame, const LogLine& line) {
  LogLine whole{{"event", line.at("event")}, {"time", utc_text(wall)}};
  if (frame) whole["frame"] = *frame;
  whole.update(line);
  if (!file_->add(whole.dump(-1, ' ', false, LogLine::error_handler_t::replace))) ++lost_lines_;
}

void EventLog::flush() {
  file_->flush();
  if (const std::uint64_t lost = std::exchange(lost_lines_, 0); lost > 0)
    write(latest, std::nullopt, {{"event", "lost"}, {"what", "log"}, {"lines", lost}});
}

bool EventLog::rotate(double after_s) {
  if (std::chrono::duration<double>(latest - began_).count() < after_s || file_->has_backlog())
    return false;
  start_file();
  return true;
}

void EventLog::start_file() {
  file_ = std::make_unique<TextFile>(folder_ / fmt::format("log-{:06}.jsonl", ++files_));
  began_ = latest;
  LogLine line{{"event", "log"},
               {"format", record_format},
               {"version", SYRINX_VERSION},
               {"simd", supported_kernels().front().target}};
  line.update(describe(about_));
  write(latest, std::nullopt, line);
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
