#include "analysis/record/log_reader.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "analysis/record/log_migration.hpp"
#include "analysis/record/log_text.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/disk/shallow_json.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

/// The first is told, and the rest counted.
struct LineFaults {
  void add(std::size_t line, std::string_view what) {
    if (count++ == 0) first = fmt::format("{}: {}", line, printable(what));
  }
  void tell(const Path& log, std::string_view outcome, std::vector<std::string>& damage) const {
    if (count > 0)
      damage.push_back(fmt::format("{}:{}; {} line{} {}", log.string(), first, count,
                                   count == 1 ? "" : "s", outcome));
  }

  std::string first;
  std::size_t count = 0;
};

/// Null if it is no JSON, or is nested more deeply than any line of ours.
Json parsed(std::string_view text) {
  try {
    Json json = parse_shallow<Json>(text);
    if (!json.is_object()) json = nullptr;
    return json;
  } catch (const std::exception&) {
    return {};
  }
}

void refuse_a_later_format(const Json& json, const Path& log) {
  const auto format = json.find("format");
  if (format != json.end() && format->is_number() && *format > record_format)
    throw BadInput("{} is of format {}, and needs a later Syrinx", log.string(), format->dump());
}

}  // namespace

void LogReader::read_files(const Take& take) {
  for (const auto& [number, log] : record_.logs) {
    LogText text(log);
    std::size_t& lines = lines_[number] = 0;
    while (const std::optional<std::string_view> line = text.next()) {
      ++lines;
      const std::string_view head = line->substr(0, 20);
      if (head.find("\"file") == std::string_view::npos &&
          head.find("\"take") == std::string_view::npos)
        continue;
      std::optional<LogLine> typed;
      try {
        typed = log_line_in(parsed(*line), texts_);
      } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): `read` tells of it
      }
      if (typed) take(*typed);
    }
  }
}

void LogReader::read(const Take& take) {
  LogMigration migration(take);
  WallTime time;
  for (const auto& [number, log] : record_.logs) {
    LogText text(log);
    LineFaults unreadable;
    LineFaults untimed;
    std::size_t count = 0;
    const std::size_t most = lines_.contains(number) ? lines_[number] : SIZE_MAX;
    for (auto line = text.next(); line && count < most; line = text.next()) {
      ++count;
      Json json = parsed(*line);
      refuse_a_later_format(json, log);
      std::optional<LogLine> typed;
      try {
        if (json.is_null()) throw BadInput("expected a line of JSON");
        migration.upgrade_fields(json);
        typed = log_line_in(json, texts_);
      } catch (const std::exception& error) {
        unreadable.add(count, error.what());
      }
      if (!typed) continue;
      const Json& given = json["time"];
      if (const auto own = given.is_string() ? parse_utc(given) : std::nullopt)
        time = *own;
      else
        untimed.add(count, "expected a time, got " + given.dump());
      typed->time = time;
      migration.pass(std::move(*typed));
    }
    unreadable.tell(log, "left out", damage_);
    untimed.tell(log, "given the time of the line before", damage_);
    if (!text.fault().empty())
      damage_.push_back(fmt::format("{} cannot be read after line {}: {}", log.string(), count,
                                    printable(text.fault())));
    else if (count == 0)
      damage_.push_back(fmt::format("{} is empty, so all that it held is missing", log.string()));
  }
  migration.finish();
}

}  // namespace syrinx
