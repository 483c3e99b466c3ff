// A daemon's record: its files, and the thread that writes them.
#pragma once

#include <atomic>
#include <filesystem>
#include <memory>

#include "server/record/record_writer.hpp"
#include "server/record/recorder.hpp"

namespace syrinx {

class RecordService {
 public:
  /// As for RecordWriter. At its end, `last_fault` is given what then could not be written.
  RecordService(const RecordOptions& options, event::LogBegan about, std::string& last_fault)
      : writer_(options, std::chrono::system_clock::now(), std::move(about)),
        last_fault_(last_fault),
        free_bytes_(free_bytes_in(folder())),
        recorder_(std::make_unique<Recorder>(
            [this](std::vector<Entry>& entries) { return write(entries); })) {}
  RecordService(const RecordService&) = delete;
  RecordService& operator=(const RecordService&) = delete;
  ~RecordService() {
    recorder_.reset();
    Fault fault;
    fault.attempt([&] { fault.reason = writer_.close(); });
    last_fault_ = std::move(fault.reason);
  }

  [[nodiscard]] RecordSink& sink() { return *recorder_; }
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }
  /// Empty if nothing is recorded.
  [[nodiscard]] const Path& folder() const { return writer_.folder(); }
  [[nodiscard]] Recorder::Health health() const { return recorder_->health(); }
  /// 0 if that cannot be told.
  [[nodiscard]] std::uint64_t free_bytes() const { return free_bytes_; }

 private:
  /// On the recorder's thread.
  std::string write(std::vector<Entry>& entries) {
    for (Entry& entry : entries) writer_.add(std::move(entry));
    std::string fault = writer_.flush();
    free_bytes_ = free_bytes_in(folder());
    is_stuck_ = writer_.is_stuck();
    return fault;
  }

  RecordWriter writer_;
  std::string& last_fault_;
  std::atomic<std::uint64_t> free_bytes_;
  std::atomic<bool> is_stuck_ = false;
  std::unique_ptr<Recorder> recorder_;
};

}  // namespace syrinx
