#include "server/record/record_folders.hpp"

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

std::vector<Path> files_in(const Path& folder, std::string_view start, const char* extension) {
  std::vector<Path> files;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
    const Path& file = entry.path();
    if (file.filename().string().starts_with(start) && file.extension() == extension)
      files.push_back(file);
  }
  std::ranges::sort(files);
  return files;
}

std::vector<Path> records_in(const Path& folder) {
  namespace fs = std::filesystem;
  constexpr int deepest = 3;
  if (!fs::is_directory(folder))
    throw BadInput("{}: expected the folder of a record", folder.string());
  std::vector<Path> records;
  if (!logs_of(folder).empty()) records.push_back(folder);
  for (fs::recursive_directory_iterator
           entry(folder, fs::directory_options::skip_permission_denied |
                             fs::directory_options::follow_directory_symlink),
       end;
       entry != end; ++entry) {
    const bool is_record = entry->is_directory() && !logs_of(*entry).empty();
    if (is_record) records.push_back(*entry);
    if (is_record || entry.depth() == deepest) entry.disable_recursion_pending();
  }
  if (records.empty())
    throw BadInput("{}: expected a record, with its log-000001.jsonl, or a folder of records",
                   folder.string());
  std::ranges::sort(records);
  return records;
}

void read_log(const Path& log, const std::function<void(const LogLine&)>& take,
              std::vector<std::string>& damage, const LogPart& part) {
  check_readable(log);
  std::ifstream file(log);
  std::size_t number = 0;
  std::uintmax_t bytes = 0;
  bool whole = true;
  for (std::string line; std::getline(file, line) && !file.eof();) {
    ++number;
    bytes += line.size() + 1;
    if (bytes > part.bytes) return;
    if (part.wants != nullptr && !part.wants(line)) continue;
    try {
      take(LogLine::parse(line));
    } catch (const LogLine::parse_error&) {
      if (std::exchange(whole, false))
        damage.push_back(fmt::format("{}:{}: expected a line of JSON", log.string(), number));
    } catch (const std::exception& error) {
      throw BadInput("{}:{}: {}", log.string(), number, printable(error.what()));
    }
  }
}

}  // namespace syrinx
