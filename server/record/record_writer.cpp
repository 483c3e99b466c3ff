#include "server/record/record_writer.hpp"

#include <algorithm>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/overloaded.hpp"

namespace syrinx {
namespace {

Path new_folder(const Path& parent, WallTime now) {
  std::string name = utc_text(now).substr(0, 19) + "Z";
  std::ranges::replace(name, ':', '-');
  std::error_code error;
  std::filesystem::create_directories(parent, error);
  for (int attempt = 1; !error; ++attempt) {
    const Path folder = parent / (attempt == 1 ? name : fmt::format("{}-{}", name, attempt));
    if (std::filesystem::create_directory(folder, error)) return folder;
  }
  throw BadInput("cannot make a record in {}: {}", parent.string(), error.message());
}

}  // namespace

RecordWriter::RecordWriter(RecordOptions options, WallTime now, event::LogBegan about)
    : options_(std::move(options)) {
  if (options_.folder.empty()) return;
  folder_ = new_folder(options_.folder, now);
  about.mode = options_.mode;
  log_.emplace(folder_, std::move(about), now);
  reserve_.emplace(folder_);
}

RecordWriter::~RecordWriter() {
  fault_.attempt([this] { close(); });
}

std::string RecordWriter::close() {
  if (std::exchange(is_closed_, true)) return "";
  fault_.reason = flush();
  if (log_) log_->write({event::Stopped{}, log_->latest});
  synced_at_ = {};
  return flush();
}

void RecordWriter::mend_if_removed() {
  if (std::exchange(is_in_round_, true) || !log_ || !log_->file().is_removed()) return;
  if (!fault_.attempt([this] { make_folder(folder_); })) return;
  fault_.reason = folder_.string() + " was removed, and has been made again";
  log_->start_file();
  for (auto& [id, run] : runs_) run.begin_again();
  log_->write({event::Lost{{}, "files", 0, fault_.reason}, log_->latest});
}

void RecordWriter::add(Entry entry) {
  mend_if_removed();
  if (auto* save = std::get_if<entry::Save>(&entry.what))
    saves_[save->path] = std::move(save->text);
  else if (log_)
    record(std::move(entry), *log_);
}

void RecordWriter::record(Entry entry, EventLog& log) {
  log.latest = std::max(log.latest, entry.wall);
  const RunId id = entry.run;
  std::visit(
      Overloaded{[&](entry::Begin& begin) {
                   runs_.try_emplace(id, id, std::move(begin), folder_, options_, log, fault_);
                 },
                 [&](LogLine& line) {
                   log.latest = std::max(log.latest, line.time);
                   if (id == 0)
                     log.write(line);
                   else
                     runs_.at(id).take(std::move(line));
                 },
                 [&](const Event& event) { runs_.at(id).take(event, entry.wall); },
                 [&](entry::Audio& audio) { runs_.at(id).take(std::move(audio), entry.wall); },
                 [&](entry::Input& input) { runs_.at(id).take(std::move(input)); },
                 [&](const entry::End&) {
                   if (id != 0) runs_.at(id).end(entry.wall);
                   runs_.erase(id);
                 },
                 [](const entry::Save&) {}},
      entry.what);
}

bool RecordWriter::write_essentials() {
  const bool is_logged = !log_ || fault_.attempt([this] { log_->flush(); });
  std::erase_if(saves_, [this](const auto& save) {
    return fault_.attempt([&] {
      make_folder(std::filesystem::absolute(save.first).parent_path());
      write_durably(save.first, save.second);
    });
  });
  return is_logged && saves_.empty();
}

void RecordWriter::write_with_reserve() {
  is_stuck_ = !write_essentials();
  if (!reserve_) return;
  DiskReserve& reserve = *reserve_;
  if (is_stuck_) {
    reserve.release();
    is_stuck_ = !write_essentials();
  }
  fault_.spares_room = reserve.is_spent();
}

std::string RecordWriter::flush() {
  constexpr std::chrono::seconds sync_interval{2};
  mend_if_removed();
  is_in_round_ = false;
  if (reserve_) reserve_->renew();
  write_with_reserve();
  if (log_) {
    EventLog& log = *log_;
    bool rotated = false;
    fault_.attempt([&] { rotated = log.rotate(options_.rotate_s); });
    for (auto& [id, run] : runs_) {
      if (rotated) run.restate_settings();
      run.flush();
    }
  }
  write_with_reserve();
  if (const auto now = std::chrono::steady_clock::now();
      log_ && now - synced_at_ >= sync_interval) {
    synced_at_ = now;
    fault_.attempt([this] { log_->file().sync(); });
  }
  if (fault_.spares_room && !is_stuck_)
    fault_.reason = "the disk is full, so only the log is kept, and no sound";
  return std::exchange(fault_.reason, {});
}

}  // namespace syrinx
