#include "analysis/record/record_folders.hpp"

#include <algorithm>
#include <charconv>
#include <set>
#include <utility>

#include "analysis/record/log_text.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

namespace fs = std::filesystem;

/// A sync tool or a compressor adds to the name, after the number.
std::multimap<int, Path> logs_in(const Path& folder) {
  constexpr std::string_view start = "log-";
  std::multimap<int, Path> logs;
  for (const Path& file : files_in(folder, start, nullptr)) {
    const std::string name = file.filename();
    int number = 0;
    std::from_chars(&name[start.size()], name.data() + name.size(), number);
    if (number > 0 && name.find(".jsonl") != std::string::npos) logs.emplace(number, file);
  }
  return logs;
}

std::vector<Path> record_folders_in(const Path& folder) {
  constexpr int deepest = 3;
  if (!fs::is_directory(folder))
    throw BadInput("{}: expected the folder of a record", folder.string());
  std::vector<Path> records;
  if (!logs_in(folder).empty()) records.push_back(folder);
  for (fs::recursive_directory_iterator
           entry(folder, fs::directory_options::skip_permission_denied |
                             fs::directory_options::follow_directory_symlink),
       end;
       entry != end; ++entry) {
    const bool is_record = entry->is_directory() && !logs_in(*entry).empty();
    if (is_record) records.push_back(*entry);
    if (is_record || entry.depth() == deepest) entry.disable_recursion_pending();
  }
  if (records.empty())
    throw BadInput("{}: expected a record, with its log-000001.jsonl, or a folder of records",
                   folder.string());
  std::ranges::sort(records);
  return records;
}

std::size_t lines_in(const Path& log) {
  LogText text(log);
  std::size_t lines = 0;
  while (text.next()) ++lines;
  return lines;
}

/// A log is known by its first line, which has its time to the microsecond.
class RecordFinder {
 public:
  explicit RecordFinder(std::vector<std::string>& damage) : damage_(damage) {}

  void add(const Path& folder) {
    if (!seen_.insert(fs::canonical(folder)).second) return;
    const std::multimap<int, Path> logs = logs_in(folder);
    std::vector<std::string> headings;
    std::size_t index = records_.size();
    for (const auto& [number, log] : logs) {
      const std::string& heading = headings.emplace_back(LogText(log).next().value_or(""));
      if (const auto known = by_heading_.find(heading); known != by_heading_.end())
        index = known->second;
    }
    if (index == records_.size()) records_.emplace_back();
    RecordFiles& record = records_[index];
    if (!record.folders.empty())
      damage_.push_back(fmt::format("{} is a copy of {}; each line was counted once",
                                    folder.string(), record.folders.front().string()));
    record.folders.push_back(folder);
    for (const std::string& heading : headings) {
      if (!heading.empty()) by_heading_.emplace(heading, index);
    }
    for (const auto& [number, log] : logs) add_log(record, number, log);
  }

  std::vector<RecordFiles> oldest_first() {
    std::multimap<std::string, RecordFiles> by_time;
    for (RecordFiles& record : records_) {
      std::string heading;
      for (const auto& [number, log] : record.logs) {
        if (heading.empty()) heading = LogText(log).next().value_or("");
        if (number > 1 && !record.logs.contains(number - 1))
          damage_.push_back(fmt::format("{}: the log before it is missing", log.string()));
      }
      const Path fullest = record.logs.rbegin()->second.parent_path();
      std::iter_swap(record.folders.begin(), std::ranges::find(record.folders, fullest));
      by_time.emplace(heading.substr(std::min(heading.find("time"), heading.size())),
                      std::move(record));
    }
    std::vector<RecordFiles> records;
    records.reserve(by_time.size());
    for (auto& [time, record] : by_time) records.push_back(std::move(record));
    return records;
  }

 private:
  void add_log(RecordFiles& record, int number, const Path& log) {
    const auto [known, is_new] = record.logs.try_emplace(number, log);
    if (is_new) return;
    const Path shorter =
        lines_in(log) > lines_in(known->second) ? std::exchange(known->second, log) : log;
    if (shorter.parent_path() == known->second.parent_path())
      damage_.push_back(fmt::format("{} is a copy of {}, and was left out", shorter.string(),
                                    known->second.filename().string()));
  }

  std::vector<std::string>& damage_;
  std::set<Path> seen_;
  std::vector<RecordFiles> records_;
  std::map<std::string, std::size_t> by_heading_;
};

}  // namespace

Path RecordFiles::path_of(const Path& file) const {
  if (folders.size() == 1) return folders.front() / file;
  const auto found =
      std::ranges::find_if(folders, [&](const Path& folder) { return fs::exists(folder / file); });
  return (found != folders.end() ? *found : folders.front()) / file;
}

std::vector<Path> files_in(const Path& folder, std::string_view start, const char* extension) {
  std::vector<Path> files;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
    const Path& file = entry.path();
    if (file.filename().string().starts_with(start) &&
        (extension == nullptr || file.extension() == extension))
      files.push_back(file);
  }
  std::ranges::sort(files);
  return files;
}

std::vector<RecordFiles> find_records(std::span<const std::string> folders,
                                      std::vector<std::string>& damage) {
  RecordFinder finder(damage);
  for (const std::string& folder : folders) {
    for (const Path& record : record_folders_in(folder)) finder.add(record);
  }
  return finder.oldest_first();
}

}  // namespace syrinx
