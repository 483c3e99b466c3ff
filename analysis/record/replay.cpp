#include "analysis/record/replay.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <fstream>
#include <map>

#include "analysis/record/detector_replay.hpp"
#include "analysis/record/log_reader.hpp"
#include "analysis/record/record_folders.hpp"
#include "analysis/record/track_reader.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/overloaded.hpp"
#include "protocol/text.hpp"
#include "server/engine/engine.hpp"
#include "server/engine/slot_storage.hpp"
#include "server/record/experiment_json.hpp"
#include "server/record/gesture_rows.hpp"
#include "server/record/row_table.hpp"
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
  std::vector<std::pair<Frame, Path>> microphone{};  ///< Which `direct_input` only patches.
  std::optional<Frame> end{};
  bool continuous = false;
  Path detector{};
  std::vector<LoggedRendition> renditions{};
};

class LoggedRuns {
 public:
  LoggedRuns(const RecordFiles& record, Replay& result)
      : folder_(record.folders.front()), doubts_(result.doubts) {
    int count = 0;
    for (const auto& [number, log] : record.logs) {
      if (number != ++count)
        throw BadInput("{}/log-{:06}.jsonl is missing: a run is replayed from its start",
                       folder_.string(), count);
    }
    BorrowedTexts texts;
    LogReader(record, texts, result.damage).read([this](const LogLine& line) { take(line); });
    if (!stopped)
      doubt("its log has no end: the daemon runs or was killed, or the last logs are missing");
  }

  bool stopped = false;
  std::map<RunId, LoggedRun> runs;
  const Kernels* kernels = nullptr;  ///< Null if this processor cannot run the record's.

 private:
  void take(const LogLine& line) {
    stopped = line.as<event::Stopped>() != nullptr;
    if (const auto* heading = line.as<event::LogBegan>()) check_origin(*heading);
    if (const auto* lost = line.as<event::Lost>())
      doubt(fmt::format("the record says that it lost {}", printable(lost->what)));
    if (const auto* began = line.as<event::RunBegan>()) open(line, *began);
    const auto run = runs.find(line.run);
    if (run != runs.end() && line.frame) take_of_run(line.what, *line.frame, run->second);
  }

  void take_of_run(const LogEvent& what, Frame frame, LoggedRun& run) {
    const auto add = [&](decltype(Command::action) action) {
      run.commands.push_back({0, action, frame});
    };
    std::visit(
        Overloaded{[&](const event::Changed& changed) { add(command::Change{changed.assignment}); },
                   [&](const event::Trial& trial) {
                     add(command::Add{trial.added});
                     if (trial.stimulus)
                       add(command::PlayStimulus{stimulus(trial.stimulus->copy(), run.about),
                                                 static_cast<float>(trial.stimulus->gain)});
                   },
                   [&](const event::TrialEnded&) { add(command::Add{}); },
                   [&](const event::StimulusCut&) { add(command::CutStimulus{}); },
                   [&](const event::Howl& howl) { add(command::Howl{howl.stage}); },
                   [&](const event::Closing&) { add(command::Close{}); },
                   [&](const event::Rendition& sung) {
                     if (!run.detector.empty())
                       run.renditions.push_back({sung.onset, std::string(sung.label), frame});
                   },
                   [&](const event::Ignored& ignored) {
                     run.renditions.push_back(
                         {ignored.onset, std::string(ignored.label), frame, true});
                   },
                   [&](const event::RunEnded&) { run.end = frame; },
                   [&](const event::FileBegan& file) { add_file(run, file); },
                   [&](const event::FileEnded& file) {
                     check_length(path_in(run, file.path), file.frames, run.about.damage);
                   },
                   [](const auto&) {}},
        what);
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

  static Path path_in(const LoggedRun& run, const Path& logged) {
    return run.about.folder / logged.filename();
  }

  static void add_file(LoggedRun& run, const event::FileBegan& file) {
    const Path path = path_in(run, file.path);
    if (!std::filesystem::exists(path))
      run.about.damage.push_back(path.string() + " is missing");
    else if (file.holds == "audio")
      run.audio.emplace_back(file.first, path);
    else if (file.holds == "direct")
      run.direct_input.emplace_back(file.first, path);
    else if (file.direct_delay)
      run.microphone.emplace_back(
          file.first + std::clamp<Frame>(*file.direct_delay, 0, stride * 100), path);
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

  void open(const LogLine& line, const event::RunSetup& setup) {
    const Frame first = line.frame.value_or(-1);
    if (setup.rate < min_output_rate || setup.rate > max_output_rate || first < 0)
      throw BadInput("{}: run {}: expected a rate and a frame in range", folder_.string(),
                     line.run);
    LoggedRun& run =
        runs[line.run] = {{folder_ / Path(setup.folder).filename(), line.voice, setup.rate},
                          {.settings = *setup.settings,
                           .recorded = true,
                           .keeps_past = setup.keeps_past,
                           .steered = true,
                           .takes_sound = setup.takes_sound,
                           .sound_edition = setup.sound_edition},
                          first};
    if (setup.experiment && setup.experiment->detector_file)
      run.detector = folder_ / "detectors" /
                     Path(detector_copy_of(*setup.experiment->detector_file)).filename();
  }

  void check_origin(const event::LogBegan& heading) {
    if (heading.version != SYRINX_VERSION)
      doubt(fmt::format("it was recorded by version {}, and this is {}", printable(heading.version),
                        SYRINX_VERSION));
    continuous_ = heading.mode == "continuous";
    const std::string& simd = heading.simd;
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
        microphone_(run_.microphone, run_.about.damage),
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
      if (recorded[i] == sound_[i]) continue;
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
      supplied_.assign(count, 0);
      microphone_.read(engine_.now(), supplied_);
      direct_input_.read(engine_.now(), supplied_);
      engine_.submit({0, command::Supply{supplied_}});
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
  TrackReader microphone_, direct_input_;
  std::vector<float> supplied_, sound_;
  std::optional<DetectorReplay> detector_;
  std::optional<LooseComparison> loose_;
  Engine engine_;
};

}  // namespace

Replay replay(const Path& folder) {
  Replay result;
  for (const RecordFiles& record : find_records(std::array{folder.string()}, result.doubts)) {
    LoggedRuns reader(record, result);
    for (auto& [id, run] : reader.runs)
      result.runs.push_back(RunReplayer(std::move(run), reader.kernels).replay());
  }
  return result;
}

}  // namespace syrinx
