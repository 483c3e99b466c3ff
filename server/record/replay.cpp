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
#include "server/engine/slot_storage.hpp"
#include "server/record/detector_replay.hpp"
#include "server/record/record_folders.hpp"
#include "server/record/row_table.hpp"
#include "server/record/track_reader.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

constexpr Frame stride = 4096;

/// What the log says that a run was told.
struct LoggedRun {
  ReplayedRun about;
  VoiceSetup setup;
  Frame first = 0;
  std::deque<Command> commands{};
  std::vector<std::pair<Frame, Path>> audio{}, direct_input{};
  std::optional<Frame> end{};
  bool continuous = false;
  Path detector{};
  std::vector<LoggedRendition> renditions{};
};

class LogReader {
 public:
  LogReader(Path folder, Replay& result) : folder_(std::move(folder)), doubts_(result.doubts) {
    int count = 0;
    for (const Path& log : logs_of(folder_)) {
      if (const std::string expected = fmt::format("log-{:06}.jsonl", ++count);
          log.filename() != expected)
        throw BadInput("{} is missing: a run is replayed from its start",
                       (folder_ / expected).string());
      read_log(log, [this](const LogLine& line) { take(line); }, result.damage);
    }
    if (!stopped)
      doubt("its log has no end: the daemon runs or was killed, or the last logs are missing");
  }

  bool stopped = false;
  std::map<RunId, LoggedRun> runs;
  const Kernels* kernels = nullptr;  ///< Null if this processor cannot run the record's.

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
    const auto run = runs.find(line.value("run", RunId{0}));
    if (run != runs.end()) take_of_run(event, line, run->second);
  }

  void take_of_run(const std::string& event, const LogLine& line, LoggedRun& run) {
    const auto add = [&](decltype(Command::action) action) {
      run.commands.push_back({0, action, line.at("frame")});
    };
    if (event == "set") {
      add(command::Change{
          check_setting(line.at("key").get<std::string>(), setting_in(line.at("value")))});
    }
    if (event == "trial") add(command::Add{alteration_in(line.at("added"))});
    if (event == "trial" && line.contains("stimulus"))
      add(command::PlayStimulus{stimulus(line["stimulus"].at("copy").get<std::string>(), run.about),
                                line["stimulus"].at("gain")});
    if (event == "howl") {
      const auto* stage = std::ranges::find(howl_stages, line.at("stage").get<std::string>());
      if (stage == howl_stages.end()) throw BadInput("expected a stage of a howl");
      add(command::Howl{static_cast<HowlStage>(stage - howl_stages.begin())});
    }
    if (event == "rendition")
      run.renditions.push_back({line.at("onset_frame"), line.at("label"), line.at("frame")});
    if (event == "trial_end") add(command::Add{});
    if (event == "close") add(command::Close{});
    if (event == "end") run.end = line.at("frame");
    if (event == "file") add_file(run, line);
    if (event == "file_end")
      check_length(path_in(run, line), line.at("frames").get<Frame>(), run.about.damage);
    run.continuous = continuous_;
  }

  static void check_length(const Path& path, std::optional<Frame> frames,
                           std::vector<std::string>& damage) {
    std::string fault;
    try {
      const SoundFileReader file(path);
      if (file.truncated())
        fault = path.string() + " is truncated";
      else if (file.frames() != frames.value_or(file.frames()))
        fault = fmt::format("{} has {} frames, and the log says {}", path.string(), file.frames(),
                            frames.value_or(0));
    } catch (const BadInput& error) {
      if (std::filesystem::exists(path)) fault = error.what();
    }
    if (!fault.empty() && std::ranges::count(damage, fault) == 0) damage.push_back(fault);
  }

  static Path path_in(const LoggedRun& run, const LogLine& line) {
    return run.about.folder / Path(line.at("path").get<std::string>()).filename();
  }

  static void add_file(LoggedRun& run, const LogLine& line) {
    const Path path = path_in(run, line);
    if (!std::filesystem::exists(path))
      run.about.damage.push_back(path.string() + " is missing");
    else if (line.at("holds") == "audio")
      run.audio.emplace_back(line.at("first"), path);
    else if (line.at("holds") == "direct")
      run.direct_input.emplace_back(line.at("first"), path);
    else
      check_length(path, std::nullopt, run.about.damage);
  }

  std::span<const float> stimulus(const Path& copy, ReplayedRun& run) {
    const auto [found, is_new] = stimuli_.try_emplace(copy.filename());
    try {
      if (is_new) found->second = read_sound(folder_ / "stimuli" / copy.filename()).samples;
    } catch (const BadInput& error) {
      run.damage.emplace_back(error.what());
    }
    return found->second;
  }

  void open(const LogLine& line) {
    const int rate = line.at("rate");
    const Frame first = line.at("frame");
    if (rate < min_output_rate || rate > max_output_rate || first < 0)
      throw BadInput("expected a rate and a frame in range");
    runs[line.at("run")] = {
        {folder_ / Path(line.at("folder").get<std::string>()).filename(), line.at("voice"), rate},
        {.settings = settings_from(line.at("settings")),
         .recorded = true,
         .keeps_past = line.at("keeps_past"),
         .steered = true,
         .takes_sound = line.value("takes_sound", false)},
        first};
    if (const LogLine::json_pointer copy("/experiment/detector/copy"); line.contains(copy))
      runs[line.at("run")].detector =
          folder_ / "detectors" / Path(line[copy].get<std::string>()).filename();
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
    kernels = same != supported_kernels().end() ? &*same : nullptr;
    if (kernels == nullptr)
      doubt(
          fmt::format("it was recorded with {}, which this processor lacks, so it need only agree "
                      "within a tolerance",
                      printable(simd)));
  }

  void doubt(const std::string& text) {
    const std::string whole = folder_.string() + ": " + text;
    if (std::ranges::count(doubts_, whole) == 0) doubts_.push_back(whole);
  }

  bool continuous_ = false;
  std::map<Path, std::vector<float>> stimuli_;
  Path folder_;
  std::vector<std::string>& doubts_;
};

class RunReplayer final : private EngineSink {
 public:
  RunReplayer(LoggedRun run, const Kernels* kernels)
      : run_(std::move(run)),
        gestures_(files_in(run_.about.folder, "gestures-", ".csv")),
        shapes_(files_in(run_.about.folder, "tract-", ".csv")),
        storage_(0, run_.about.rate, *this),
        direct_input_(run_.direct_input, run_.about.damage),
        engine_({.rate = run_.about.rate, .first_frame = run_.first}, *this,
                kernels != nullptr ? *kernels : supported_kernels().front()) {
    if (kernels == nullptr) loose_.emplace(run_.about.rate);
    engine_.submit({0, storage_.open(run_.setup)});
    next_row();
    next_shape();
    try {
      if (!run_.detector.empty()) detector_.emplace(run_.detector, run_.about.rate, run_.first);
    } catch (const BadInput& error) {
      run_.about.damage.emplace_back(error.what());
    }
  }

  ReplayedRun replay() && {
    for (const auto& [first, path] : run_.audio) {
      expect_no_hole_before(first);
      while (engine_.now() < first) render(std::min(stride, first - engine_.now()));
      std::optional<SoundFileReader> file;
      try {
        file.emplace(path);
      } catch (const BadInput& error) {
        run_.about.damage.emplace_back(error.what());
        continue;
      }
      for (auto part = file->read(stride); !part.empty(); part = file->read(stride)) compare(part);
      if (file->truncated()) run_.about.damage.push_back(path.string() + " is truncated");
    }
    if (run_.end) expect_no_hole_before(*run_.end);
    std::vector<std::string>& damage = run_.about.damage;
    std::ranges::sort(damage);
    damage.erase(std::ranges::unique(damage).begin(), damage.end());
    if (detector_) run_.about.renditions = detector_->compare(run_.renditions);
    if (loose_) run_.about.deviation = loose_->largest();
    return std::move(run_.about);
  }

 private:
  void expect_no_hole_before(Frame frame) {
    if (!run_.continuous || engine_.now() >= frame) return;
    run_.about.damage.push_back(fmt::format("{} has no audio from frame {} to {}",
                                            run_.about.folder.string(), engine_.now(), frame));
  }

  void compare(std::span<const float> recorded) {
    ReplayedRun& result = run_.about;
    const Frame first = engine_.now();
    render(std::ssize(recorded));
    result.frames += std::ssize(recorded);
    if (detector_) detector_->note_kept(first, engine_.now());
    if (loose_) loose_->add(recorded, sound_);
    for (std::size_t i = 0; i < recorded.size(); ++i) {
      if (std::bit_cast<std::uint32_t>(recorded[i]) == std::bit_cast<std::uint32_t>(sound_[i]))
        continue;
      if (result.differing++ == 0) result.first_difference = first + static_cast<Frame>(i);
      result.largest_difference =
          std::max<double>(result.largest_difference, std::abs(recorded[i] - sound_[i]));
    }
  }

  void render(Frame frames) {
    sound_.clear();
    std::deque<Command>& commands = run_.commands;
    for (const Frame end = engine_.now() + frames; engine_.now() < end;) {
      for (; !commands.empty() && commands.front().at <= engine_.now(); commands.pop_front())
        submit(commands.front());
      for (; row_ && row_->first <= engine_.now(); next_row())
        engine_.submit({0, command::Steer{row_->second}});
      for (; shape_ && shape_->first <= engine_.now(); next_shape())
        engine_.submit({0, command::Shape{shape_->second}});
      const auto count = static_cast<std::size_t>(
          std::min({end, commands.empty() ? never : commands.front().at, row_ ? row_->first : never,
                    shape_ ? shape_->first : never}) -
          engine_.now());
      if (!run_.direct_input.empty())
        engine_.submit({0, command::Supply{direct_input_.read(engine_.now(), count)}});
      engine_.render(count);
    }
    sound_.resize(frames);  // A voice that has faded gives nothing more.
  }

  void submit(const Command& command) {
    const auto* change = std::get_if<command::Change>(&command.action);
    if (const auto lend = change != nullptr ? storage_.lend_for(change->assignment) : std::nullopt)
      engine_.submit({0, *lend});
    engine_.submit(command);
  }

  void next_row() {
    const std::optional<std::string> line = gestures_.next();
    row_ = line ? parse_gesture_row(*line) : std::nullopt;
    if (line && !row_)
      throw BadInput("{}: expected a frame, a flag and 20 numbers", gestures_.where());
  }

  void next_shape() {
    const std::optional<std::string> line = shapes_.next();
    shape_ = line ? parse_shape_row(*line) : std::nullopt;
    if (line && !shape_) throw BadInput("{}: expected a frame and 17 numbers", shapes_.where());
  }

  void on_audio(Slot /*voice*/, Feed feed, Frame /*first*/,
                std::span<const float> samples) override {
    if (feed == Feed::direct_input && detector_) detector_->hear(samples);
    if (feed == Feed::record) sound_.insert(sound_.end(), samples.begin(), samples.end());
  }

  LoggedRun run_;
  RowReader gestures_, shapes_;
  std::optional<std::pair<Frame, TractShape>> shape_;
  std::optional<std::pair<Frame, Ramp>> row_;
  SlotStorage storage_;
  TrackReader direct_input_;
  std::vector<float> sound_;
  std::optional<DetectorReplay> detector_;
  std::optional<LooseComparison> loose_;
  Engine engine_;
};

}  // namespace

Replay replay(const Path& folder) {
  Replay result;
  for (const Path& record : records_in(folder)) {
    LogReader reader(record, result);
    for (auto& [id, run] : reader.runs)
      result.runs.push_back(RunReplayer(std::move(run), reader.kernels).replay());
  }
  return result;
}

}  // namespace syrinx
