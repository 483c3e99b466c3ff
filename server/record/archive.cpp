#include "server/record/archive.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/overloaded.hpp"
#include "server/dsp/kernels.hpp"
#include "server/engine/settings_json.hpp"

namespace syrinx {
namespace {

/// A streamed block may be overtaken by later ones for this long, and still be put in its place.
constexpr double reordering_s = 0.25;
/// After a failure a run's sound is dropped for this long, or a full disk would fill with stubs.
constexpr double respite_s = 10;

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

void put(LogLine& line, const std::vector<std::pair<std::string, SettingValue>>& details) {
  for (const auto& [key, value] : details) {
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr)
      line[key] = std::get<std::string>(value);
    else if (*number == std::floor(*number) && std::abs(*number) < 0x1p53)
      line[key] = static_cast<std::int64_t>(*number);
    else
      line[key] = *number;
  }
}

}  // namespace

/// One run's part of the record.
struct Archive::Folder {
  struct InputTrack {
    std::uint64_t take;
    Layout layout;
    float rate;
    double wait_s;
    Track track;
  };

  Folder(RunId run, entry::Begin its_begin, Path its_path, double rotate_s)
      : id(run),
        begin(std::move(its_begin)),
        settings(*begin.settings),
        path(std::move(its_path)),
        audio({path / "audio", 1, static_cast<double>(begin.rate), rotate_s}) {}

  [[nodiscard]] double seconds_at(Frame frame) const {
    return static_cast<double>(frame) / begin.rate;
  }

  RunId id;
  entry::Begin begin;
  VoiceSettings settings;  ///< Those in force.
  Path path;
  bool opened = false;
  Frame now = 0;
  WallTime wall;  ///< At `now`.

  Track audio;
  std::optional<InputTrack> input;
  int inputs = 0;
  std::unique_ptr<TextFile> gestures;
  Frame gestures_began = 0;
  std::uint64_t lost_gestures = 0;

  bool singing = false;
  /// The stretches that a recording by bouts has yet to write, each with its pre-roll and
  /// post-roll.
  std::vector<std::pair<double, double>> bouts;
  double resumes_s = 0;
};

Archive::Archive(const RecordOptions& options, WallTime now,
                 std::vector<std::pair<std::string, SettingValue>> about)
    : options_(options), about_(std::move(about)), latest_(now) {
  if (options.folder.empty()) return;
  folder_ = new_folder(options.folder, now);
  start_log(now);
  log_->flush();
}

Archive::~Archive() {
  for (const auto& [id, run] : runs_) flush(*run, true);
  runs_.clear();
  if (log_) log(nullptr, -1, latest_, {{"event", "stop"}});
  flush();
}

template <class Step>
bool Archive::attempt(Step step) {
  try {
    step();
    return true;
  } catch (const std::exception& error) {
    fault_ = error.what();
    return false;
  }
}

void Archive::add(Entry entry) {
  latest_ = std::max(latest_, entry.wall);
  const auto found = runs_.find(entry.run);
  Folder* run = found != runs_.end() ? found->second.get() : nullptr;
  std::visit(Overloaded{[&](entry::Save& save) { saves_[save.path] = std::move(save.text); },
                        [&](entry::Begin& its_begin) { begin(entry.run, std::move(its_begin)); },
                        [&](const entry::Remark& remark) {
                          LogLine line{{"event", remark.event}};
                          put(line, remark.details);
                          log(run, remark.at, entry.wall, line);
                        },
                        [&](const Event& event) { take(*run, entry, event); },
                        [&](entry::Input& input) { take(*run, std::move(input)); },
                        [&](entry::Audio& audio) {
                          run->now = audio.first + std::ssize(audio.samples);
                          run->wall = entry.wall;
                          run->audio.add(audio.first, std::move(audio.samples),
                                         run->seconds_at(audio.first));
                        },
                        [&](const entry::End&) {
                          flush(*run, true);
                          log(run, run->now, entry.wall, {{"event", "end"}});
                          runs_.erase(found);
                        }},
             entry.what);
}

void Archive::begin(RunId id, entry::Begin begin) {
  const Path path = folder_ / fmt::format("{:04}-{}", id, begin.voice);
  runs_[id] = std::make_unique<Folder>(id, std::move(begin), path, options_.rotate_s);
}

void Archive::take(Folder& run, const Entry& entry, const Event& event) {
  const auto* steered = std::get_if<event::Steered>(&event.what);
  if (steered != nullptr || std::holds_alternative<event::TrialBegan>(event.what)) {
    const bool was_singing = run.singing;
    if (steered != nullptr) {
      const Ramp& ramp = steered->ramp;
      run.singing = ramp.audible && (sings(ramp.after(1), 0) || sings(ramp.after(1), 1));
    }
    const double time_s = run.seconds_at(event.at);
    if (options_.bouts() && (was_singing || run.singing || steered == nullptr)) {
      if (run.bouts.empty() ||
          (!was_singing && time_s - options_.pre_roll_s > run.bouts.back().second))
        run.bouts.emplace_back(time_s - options_.pre_roll_s, 0);
      run.bouts.back().second =
          run.singing ? INFINITY : time_s + options_.post_roll_s + run.settings.delay_ms / 1000;
    }
  }
  if (steered != nullptr) {
    const bool due = run.seconds_at(event.at - run.gestures_began) >= options_.rotate_s;
    if (!run.gestures || (due && attempt([&] { run.gestures->flush(); }))) {
      run.gestures = std::make_unique<TextFile>(numbered(run.path / "gestures", event.at, ".csv"));
      run.gestures->add(gesture_header());
      run.gestures_began = event.at;
    }
    if (!run.gestures->add(gesture_row(event.at, steered->ramp))) ++run.lost_gestures;
  } else if (std::holds_alternative<event::Opened>(event.what)) {
    run.now = event.at;
    run.wall = entry.wall;
    log_settings(run, "open", event.at, entry.wall);
    run.opened = true;
  } else if (const LogLine line = describe(event, run.begin.design.get()); !line.is_null()) {
    log(&run, event.at, entry.wall, line);
    if (const auto* changed = std::get_if<event::Changed>(&event.what))
      run.settings.apply(changed->assignment);
  }
}

void Archive::take(Folder& run, entry::Input input) {
  const Signal& signal = input.signal;
  if (!run.input || run.input->take != input.take || run.input->layout != signal.layout ||
      run.input->rate != signal.rate) {
    if (run.input) {
      run.input->wait_s = -INFINITY;
      flush(run, false);
    }
    run.input = {input.take, signal.layout, signal.rate, input.in_order ? 0 : reordering_s,
                 Track({run.path / fmt::format("input{:04}", ++run.inputs), signal.layout.size(),
                        signal.rate, options_.rotate_s})};
  }
  run.input->track.add(input.first, std::move(input.signal.samples), run.seconds_at(run.now));
}

/// The log and the gestures go first, so that no sound is on the disk before what made it.
std::string Archive::flush() {
  for (const auto& [path, text] : std::exchange(saves_, {})) {
    const Path& target = path;
    const std::string& content = text;
    attempt([&] { write_text(target, [&](std::ostream& file) { file << content; }); });
  }
  if (!log_) return std::exchange(fault_, {});
  if (attempt([&] { log_->flush(); })) {
    if (const std::uint64_t lost = std::exchange(lost_lines_, 0); lost > 0)
      log(nullptr, -1, latest_, {{"event", "lost"}, {"what", "log"}, {"lines", lost}});
    if (std::chrono::duration<double>(latest_ - log_began_).count() >= options_.rotate_s &&
        !log_->has_backlog())
      start_log(latest_);
  }
  for (const auto& [id, run] : runs_) flush(*run, false);
  attempt([&] { log_->flush(); });
  return std::exchange(fault_, {});
}

void Archive::flush(Folder& run, bool ending) {
  const double now_s = run.seconds_at(run.now);
  const auto fate = [&](double time_s, double wait_s) {
    if (time_s < run.resumes_s) return Track::Fate::drop;
    if (!ending && time_s + wait_s > now_s) return Track::Fate::wait;
    const bool wanted =
        !options_.bouts() || std::ranges::any_of(run.bouts, [&](std::pair<double, double> bout) {
          return time_s >= bout.first && time_s <= bout.second;
        });
    if (wanted) return Track::Fate::write;
    return ending || time_s + options_.pre_roll_s + wait_s < now_s ? Track::Fate::drop
                                                                   : Track::Fate::wait;
  };
  const auto announce = [&](const Path& file, LogLine line) {
    line.update({{"event", "file"}, {"path", file.lexically_relative(folder_).string()}});
    log(&run, run.now, run.wall, line);
  };
  const bool written = attempt([&] {
    std::filesystem::create_directory(run.path);
    log_->flush();
    if (run.gestures) run.gestures->flush();
  });
  if (written && run.lost_gestures > 0)
    log(&run, run.now, run.wall,
        {{"event", "lost"}, {"what", "gestures"}, {"rows", std::exchange(run.lost_gestures, 0)}});
  const bool of_audio = attempt([&] {
    run.audio.flush([&](double time_s) { return fate(time_s, 0); },
                    [&](const Path& file, Frame first) {
                      announce(file,
                               {{"holds", "audio"}, {"first", first}, {"rate", run.begin.rate}});
                    });
  });
  const bool of_input = !run.input || attempt([&] {
    run.input->track.flush([&](double time_s) { return fate(time_s, run.input->wait_s); },
                           [&](const Path& file, Position first) {
                             announce(file, {{"holds", "input"},
                                             {"first", first},
                                             {"rate", run.input->rate},
                                             {"layout", run.input->layout.text()},
                                             {"take", run.input->take}});
                           });
  });
  if (!of_audio || !of_input) {
    run.resumes_s = now_s + respite_s;
    log(&run, run.now, run.wall,
        {{"event", "lost"}, {"what", "sound files"}, {"seconds", respite_s}, {"reason", fault_}});
  }
  if (now_s < run.resumes_s && fault_.empty())
    fault_ = "the disk refused to take sound, and is tried again every 10 s";
  std::erase_if(run.bouts, [&](std::pair<double, double> bout) {
    return bout.second + options_.pre_roll_s + 1 < now_s;
  });
}

void Archive::log(const Folder* run, Frame frame, WallTime wall, const LogLine& line) {
  LogLine whole{{"event", line.at("event")}, {"time", utc_text(wall)}};
  if (frame >= 0) whole["frame"] = frame;
  if (run != nullptr) whole.update({{"voice", run->begin.voice}, {"run", run->id}});
  whole.update(line);
  if (!log_->add(whole.dump(-1, ' ', false, LogLine::error_handler_t::replace))) ++lost_lines_;
}

void Archive::log_settings(const Folder& run, const char* event, Frame frame, WallTime wall) {
  const Design* design = run.begin.design.get();
  LogLine line{{"event", event},
               {"folder", run.path.filename().string()},
               {"clock", run.begin.clock},
               {"rate", run.begin.rate},
               {"prosthesis", run.settings.motif != nullptr},
               {"keeps_past", design != nullptr && design->delays()},
               {"settings", settings_json(run.settings)}};
  if (design != nullptr) line["experiment"] = describe(*design);
  log(&run, frame, wall, line);
}

/// Each log can be read without those before it.
void Archive::start_log(WallTime wall) {
  log_ = std::make_unique<TextFile>(folder_ / fmt::format("log-{:06}.jsonl", ++logs_));
  log_began_ = wall;
  LogLine line{{"event", "log"},
               {"format", record_format},
               {"version", SYRINX_VERSION},
               {"simd", supported_kernels().front().target},
               {"bouts", options_.bouts()}};
  put(line, about_);
  log(nullptr, -1, wall, line);
  for (const auto& [id, run] : runs_) {
    if (run->opened) log_settings(*run, "settings", run->now, run->wall);
  }
}

}  // namespace syrinx
