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
}

RecordWriter::~RecordWriter() {
  fault_.attempt([this] {
    flush();
    if (!log_) return;
    log_->write({event::Stopped{}, log_->latest});
    log_->flush();
  });
}

void RecordWriter::add(Entry entry) {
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

std::string RecordWriter::flush() {
  for (const auto& save : std::exchange(saves_, {}))
    fault_.attempt(
        [&] { write_text(save.first, [&](std::ostream& file) { file << save.second; }); });
  if (log_) {
    EventLog& log = *log_;
    const bool rotated = fault_.attempt([&] { log.flush(); }) && log.rotate(options_.rotate_s);
    for (auto& [id, run] : runs_) {
      if (rotated) run.restate_settings();
      run.flush();
    }
    fault_.attempt([&] { log.flush(); });
  }
  return std::exchange(fault_.reason, {});
}

}  // namespace syrinx
