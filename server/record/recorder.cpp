#include "server/record/recorder.hpp"

#include <utility>

namespace syrinx {
namespace {

constexpr std::chrono::milliseconds round_time{200};

std::size_t sound_bytes_of(const Entry& entry) {
  if (const auto* audio = std::get_if<entry::Audio>(&entry.what))
    return audio->samples.capacity() * sizeof(float);
  if (const auto* input = std::get_if<entry::Input>(&entry.what))
    return input->signal.samples.capacity() * sizeof(float);
  return 0;
}

}  // namespace

Recorder::Recorder(Write write, std::size_t most_bytes)
    : write_(std::move(write)),
      most_bytes_(most_bytes),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void Recorder::add(Entry entry) {
  const std::size_t sound_bytes = sound_bytes_of(entry);
  // A run's two ends are what the rest hangs on.
  const bool vital = std::holds_alternative<entry::Begin>(entry.what) ||
                     std::holds_alternative<entry::End>(entry.what);
  const std::scoped_lock lock(mutex_);
  if (!vital && bytes_ > (sound_bytes > 0 ? most_bytes_ / 2 : most_bytes_)) {
    ++health_.lost_entries;
    ++unlogged_losses_;
    return;
  }
  bytes_ += sizeof entry + sound_bytes;
  waiting_.push_back(std::move(entry));
}

Recorder::Health Recorder::health() const {
  const std::scoped_lock lock(mutex_);
  Health health = health_;
  if (writing_since_)
    health.behind_s =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - *writing_since_).count();
  return health;
}

void Recorder::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  for (bool last = false; !last;) {
    alarm_.wait_for(lock, stop, round_time, [] { return false; });
    last = stop.stop_requested();
    std::vector<Entry> entries = std::exchange(waiting_, {});
    bytes_ = 0;
    if (const std::uint64_t lost = std::exchange(unlogged_losses_, 0); lost > 0) {
      entries.push_back(
          {0,
           {},
           LogLine{event::Lost{{}, "entries, to a slow disk", static_cast<std::int64_t>(lost)},
                   std::chrono::system_clock::now()}});
    }
    writing_since_ = std::chrono::steady_clock::now();
    lock.unlock();
    std::string fault = write_(entries);
    entries = {};
    lock.lock();
    health_.fault = std::move(fault);
    writing_since_.reset();
  }
}

}  // namespace syrinx
