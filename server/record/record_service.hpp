// A daemon's record: its files, and the thread that writes them.
#pragma once

#include <atomic>
#include <filesystem>

#include "server/record/record_writer.hpp"
#include "server/record/recorder.hpp"

namespace syrinx {

class RecordService {
 public:
  /// As for RecordWriter.
  RecordService(const RecordOptions& options, event::LogBegan about)
      : writer_(options, std::chrono::system_clock::now(), std::move(about)),
        free_bytes_(measure_free_bytes()),
        recorder_([this](std::vector<Entry>& entries) { return write(entries); }) {}

  [[nodiscard]] RecordSink& sink() { return recorder_; }
  /// Empty if nothing is recorded.
  [[nodiscard]] const Path& folder() const { return writer_.folder(); }
  [[nodiscard]] Recorder::Health health() const { return recorder_.health(); }
  /// 0 if that cannot be told.
  [[nodiscard]] std::uint64_t free_bytes() const { return free_bytes_; }

 private:
  /// On the recorder's thread.
  std::string write(std::vector<Entry>& entries) {
    for (Entry& entry : entries) writer_.add(std::move(entry));
    free_bytes_ = measure_free_bytes();
    return writer_.flush();
  }

  [[nodiscard]] std::uint64_t measure_free_bytes() const {
    std::error_code error;
    const std::filesystem::space_info space = std::filesystem::space(folder(), error);
    return error ? 0 : space.available;
  }

  RecordWriter writer_;
  std::atomic<std::uint64_t> free_bytes_;
  Recorder recorder_;
};

}  // namespace syrinx
