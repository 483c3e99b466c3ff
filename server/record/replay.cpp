#include "server/record/replay.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/engine/engine.hpp"
#include "server/engine/settings_json.hpp"
#include "server/files/sound_file.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {
namespace {

constexpr Frame stride = 4096;

/// In the order of their names.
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

/// What the log says that a run was told.
struct Script {
  ReplayedRun about;
  command::Open open;
  Frame first = 0;
  std::deque<Command> commands{};
  std::vector<std::pair<Frame, Path>> audio{};
  std::optional<Frame> end{};
  bool continuous = false;
};

class Reader {
 public:
  Reader(Path folder, Replay& result) : folder_(std::move(folder)), doubts_(result.doubts) {
    int count = 0;
    for (const Path& log : files_in(folder_, "log-", ".jsonl")) {
      if (const std::string expected = fmt::format("log-{:06}.jsonl", ++count);
          log.filename() != expected)
        throw BadInput("{} is missing: a run is replayed from its start",
                       (folder_ / expected).string());
      std::ifstream file(log);
      std::size_t number = 0;
      bool whole = true;
      // A last line with no end is one that a killed daemon did not finish.
      for (std::string line; std::getline(file, line) && !file.eof();) {
        ++number;
        try {
          take(LogLine::parse(line));
        } catch (const LogLine::parse_error&) {
          if (std::exchange(whole, false))
            result.damage.push_back(
                fmt::format("{}:{}: expected a line of JSON", log.string(), number));
        } catch (const std::exception& error) {
          throw BadInput("{}:{}: {}", log.string(), number, printable(error.what()));
        }
      }
    }
    if (!stopped)
      doubt("its log has no end: the daemon runs or was killed, or the last logs are missing");
  }

  bool stopped = false;
  std::map<RunId, Script> scripts;
  Kernels kernels = supported_kernels().front();

 private:
  void take(const LogLine& line) {
    const std::string event = line.at("event");
    if (event == "log")
      return check_origin(line);  // NOLINT(readability-avoid-return-with-void-value)
    if (event == "lost")
      doubt(fmt::format("the record says that it lost {}",
                        printable(line.at("what").get<std::string>())));
    stopped = event == "stop";
    if (event == "open") open(line);
    const auto script = scripts.find(line.value("run", RunId{0}));
    if (script == scripts.end()) return;
    const auto add = [&](decltype(Command::action) action) {
      script->second.commands.push_back({0, action, line.at("frame")});
    };
    if (event == "set") {
      add(command::Change{
          check_setting(line.at("key").get<std::string>(), setting_in(line.at("value")))});
    }
    if (event == "trial") add(command::Add{alteration_in(line.at("added"))});
    if (event == "trial_end") add(command::Add{});
    if (event == "close") add(command::Close{});
    if (event == "end") script->second.end = line.at("frame");
    if (event == "file") add_file(script->second, line);
    script->second.continuous = continuous_;
  }

  static void add_file(Script& script, const LogLine& line) {
    const Path path = script.about.folder / Path(line.at("path").get<std::string>()).filename();
    if (!std::filesystem::exists(path))
      script.about.damage.push_back(path.string() + " is missing");
    else if (line.at("holds") == "audio")
      script.audio.emplace_back(line.at("first"), path);
  }

  void open(const LogLine& line) {
    const int rate = line.at("rate");
    const Frame first = line.at("frame");
    if (rate < min_output_rate || rate > max_output_rate || first < 0)
      throw BadInput("expected a rate and a frame in range");
    scripts[line.at("run")] = {
        {folder_ / Path(line.at("folder").get<std::string>()).filename(), line.at("voice"), rate},
        {.settings = settings_from(line.at("settings")),
         .keeps_past = line.at("keeps_past"),
         .recorded = true,
         .steered = true},
        first};
  }

  void check_origin(const LogLine& line) {
    if (line.at("format") != record_format)
      throw BadInput("expected format {}; a later one needs a later Syrinx", record_format);
    if (line.at("version") != SYRINX_VERSION)
      doubt(fmt::format("it was recorded by version {}, and this is {}",
                        printable(line["version"].get<std::string>()), SYRINX_VERSION));
    continuous_ = line.at("mode") == "continuous";
    const std::string simd = line.at("simd");
    const auto same = std::ranges::find(
        supported_kernels(), simd, [](const Kernels& each) { return std::string(each.target); });
    if (same != supported_kernels().end())
      kernels = *same;
    else
      doubt(fmt::format("it was recorded with {}, which this machine lacks", printable(simd)));
  }

  void doubt(const std::string& text) {
    const std::string whole = folder_.string() + ": " + text;
    if (std::ranges::count(doubts_, whole) == 0) doubts_.push_back(whole);
  }

  bool continuous_ = false;
  Path folder_;
  std::vector<std::string>& doubts_;
};

class Performance final : private EngineSink {
 public:
  Performance(Script script, const Kernels& kernels)
      : script_(std::move(script)),
        tables_(files_in(script_.about.folder, "gestures-", ".csv")),
        delay_line_(delay_line_size(script_.about.rate)),
        engine_({.rate = script_.about.rate, .first_frame = script_.first}, *this, kernels) {
    script_.open.delay_line = delay_line_;
    engine_.submit({0, script_.open});
    next_row();
  }

  ReplayedRun run() && {
    for (const auto& [first, path] : script_.audio) {
      expect_no_hole_before(first);
      while (engine_.now() < first) sing(std::min(stride, first - engine_.now()));
      std::optional<SoundFileReader> file;
      try {
        file.emplace(path);
      } catch (const BadInput& error) {
        script_.about.damage.emplace_back(error.what());
        continue;
      }
      for (auto part = file->read(stride); !part.empty(); part = file->read(stride)) compare(part);
      if (file->truncated()) script_.about.damage.push_back(path.string() + " is truncated");
    }
    if (script_.end) expect_no_hole_before(*script_.end);
    return std::move(script_.about);
  }

 private:
  void expect_no_hole_before(Frame frame) {
    if (!script_.continuous || engine_.now() >= frame) return;
    script_.about.damage.push_back(fmt::format("{} has no audio from frame {} to {}",
                                               script_.about.folder.string(), engine_.now(),
                                               frame));
  }

  void compare(std::span<const float> recorded) {
    ReplayedRun& result = script_.about;
    const Frame first = engine_.now();
    sing(std::ssize(recorded));
    result.frames += std::ssize(recorded);
    for (std::size_t i = 0; i < recorded.size(); ++i) {
      if (std::bit_cast<std::uint32_t>(recorded[i]) == std::bit_cast<std::uint32_t>(sound_[i]))
        continue;
      if (result.differing++ == 0) result.first_difference = first + static_cast<Frame>(i);
      result.largest_difference =
          std::max<double>(result.largest_difference, std::abs(recorded[i] - sound_[i]));
    }
  }

  void sing(Frame frames) {
    sound_.clear();
    std::deque<Command>& commands = script_.commands;
    for (const Frame end = engine_.now() + frames; engine_.now() < end;) {
      for (; !commands.empty() && commands.front().at <= engine_.now(); commands.pop_front())
        engine_.submit(commands.front());
      for (; row_ && row_->first <= engine_.now(); next_row())
        engine_.submit({0, command::Steer{row_->second}});
      engine_.render(std::min({end, commands.empty() ? never : commands.front().at,
                               row_ ? row_->first : never}) -
                     engine_.now());
    }
    sound_.resize(frames);  // A voice that has faded gives nothing more.
  }

  void next_row() {
    std::string line;
    while (!std::getline(table_, line) || table_.eof() || line.starts_with("frame")) {
      ++line_;
      if (table_.is_open() && table_.good()) continue;
      row_.reset();
      if (opened_ == tables_.size()) return;
      table_ = std::ifstream(tables_[opened_++]);
      line_ = 0;
    }
    row_ = parse_gesture_row(line);
    ++line_;
    if (!row_)
      throw BadInput("{}:{}: expected a frame, a flag and 20 numbers",
                     tables_[opened_ - 1].string(), line_);
  }

  void on_audio(Slot /*voice*/, Feed /*feed*/, Frame /*first*/,
                std::span<const float> samples) override {
    sound_.insert(sound_.end(), samples.begin(), samples.end());
  }
  void on_notice(const Notice& /*notice*/) override {}
  void on_event(Slot /*voice*/, const Event& /*event*/) override {}
  void on_retired(Slot /*voice*/, GestureBlock* /*block*/) override {}
  void on_closed(Slot /*voice*/) override {}

  Script script_;
  std::vector<Path> tables_;
  std::size_t opened_ = 0, line_ = 0;
  std::ifstream table_;
  std::optional<std::pair<Frame, Ramp>> row_;
  std::vector<float> delay_line_, sound_;
  Engine engine_;
};

}  // namespace

Replay replay(const Path& folder) {
  if (!std::filesystem::is_directory(folder))
    throw BadInput("{}: expected the folder of a record", folder.string());
  std::vector<Path> records{folder};
  std::ranges::copy(std::filesystem::directory_iterator(folder), std::back_inserter(records));
  std::erase_if(records, [](const Path& each) { return files_in(each, "log-", ".jsonl").empty(); });
  if (records.empty())
    throw BadInput("{}: expected a record, with its log-000001.jsonl, or a folder of records",
                   folder.string());
  std::ranges::sort(records);

  Replay result;
  for (const Path& record : records) {
    Reader reader(record, result);
    for (auto& [id, script] : reader.scripts)
      result.runs.push_back(Performance(std::move(script), reader.kernels).run());
  }
  return result;
}

}  // namespace syrinx
