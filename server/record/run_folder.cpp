#include "server/record/run_folder.hpp"

#include <fmt/core.h>

#include "server/dsp/frames.hpp"
#include "server/engine/command.hpp"
#include "server/engine/direct_source.hpp"
#include "server/gesture/prosthesis.hpp"
#include "server/record/experiment_json.hpp"
#include "server/record/gesture_rows.hpp"

namespace syrinx {
namespace {

/// A streamed block may be overtaken by later ones for this long, and still be put in its place.
constexpr double reordering_s = 0.25;
/// After a failure the sound is dropped for this long, or a full disk would fill with stubs.
constexpr double respite_s = 10;

}  // namespace

RunFolder::RunFolder(RunId id, entry::Begin begin, const Path& record, const RecordOptions& options,
                     EventLog& log, Fault& fault)
    : id_(id),
      begin_(std::move(begin)),
      settings_(*begin_.settings),
      path_(record / fmt::format("{:04}-{}", id, begin_.voice)),
      options_(options),
      log_(log),
      fault_(fault),
      bouts_(options.pre_roll_s),
      audio_({path_ / "audio", 1, static_cast<double>(begin_.rate), options.rotate_s}),
      direct_input_({path_ / "direct", 1, static_cast<double>(begin_.rate), options.rotate_s, 0}),
      gestures_(path_ / "gestures", gesture_header(), frames_in(options.rotate_s, begin_.rate),
                fault),
      shapes_(path_ / "tract", shape_header(), frames_in(options.rotate_s, begin_.rate), fault) {}

void RunFolder::take(const Event& event, WallTime wall) {
  if (const auto* steered = std::get_if<event::Steered>(&event.what))
    steer(event.at, steered->ramp);
  if (const auto* shaped = std::get_if<event::Shaped>(&event.what))
    shapes_.add(event.at, shape_row(event.at, shaped->shape));
  follow_bouts(event.at);
  if (!std::holds_alternative<event::Opened>(event.what)) return;
  opened_ = true;
  now_ = event.at;
  wall_ = wall;
  log(event::RunBegan{setup()});
  fault_.attempt([this] { keep_files(); });
}

void RunFolder::take(LogLine line) {
  const Frame frame = line.frame.value_or(now_);
  if (const auto* changed = line.as<event::Changed>()) settings_.apply(changed->assignment);
  const auto* trial = line.as<event::Trial>();
  if (trial != nullptr && trial->stimulus)
    stimulus_ends_s_ = seconds_at(frame + trial->stimulus->frames);
  if (trial != nullptr || line.as<event::TrialEnded>() != nullptr) {
    in_trial_ = trial != nullptr;
    follow_bouts(frame);
  }
  if (const auto* delay = line.as<event::DirectDelay>();
      delay != nullptr && !patches_.delay && !has_flushed_input_)
    patches_.delay = delay->input_frames;
  if (line.as<event::Rendition>() != nullptr) {  // A detector hears what no gate may.
    bouts_.set_active(true, seconds_at(frame), 0);
    follow_bouts(frame);
  }
  line.voice = begin_.voice;
  line.run = id_;
  log_.write(line);
}

void RunFolder::follow_bouts(Frame frame) {
  bouts_.set_active(singing_ || in_trial_, seconds_at(frame), post_roll_s(seconds_at(frame)));
}

/// Once for the record: each file as it was, and a stimulus's samples as they are played.
void RunFolder::keep_files() const {
  if (!begin_.experiment) return;
  if (const KeptFile* detector = begin_.experiment->detector_file.get()) {
    const Path copy = path_.parent_path() / detector_copy_of(*detector);
    std::filesystem::create_directory(copy.parent_path());
    if (!std::filesystem::exists(copy)) write_durably(copy, detector->bytes);
  }
  for (const Stimulus& stimulus : begin_.experiment->stimuli) {
    const Path played = path_.parent_path() / as_played(stimulus).copy();
    if (std::filesystem::exists(played)) continue;
    std::filesystem::create_directory(played.parent_path());
    write_text(played.parent_path() /
                   (stimulus.file->sha256 + Path(stimulus.file->name).extension().string()),
               [&](std::ostream& file) { file << stimulus.file->bytes; });
    write_sound(played, *stimulus.samples, begin_.rate);
  }
}

void RunFolder::steer(Frame frame, const Ramp& ramp) {
  const Gesture gesture = ramp.after(1);
  singing_ = ramp.audible && (sings(gesture, 0) || sings(gesture, 1));
  gestures_.add(frame, gesture_row(frame, ramp));
}

void RunFolder::take(entry::Audio audio, WallTime wall) {
  if (audio.is_direct_input) {
    patches_.add(std::move(audio));
    return;
  }
  now_ = audio.first + std::ssize(audio.samples);
  wall_ = wall + std::chrono::microseconds(1000000 * std::ssize(audio.samples) / begin_.rate);
  audio_.add(audio.first, std::move(audio.samples), seconds_at(audio.first));
}

void RunFolder::take(entry::Input input) {
  const Signal& signal = input.signal;
  if (input_ && (input_->take != input.take || input_->layout != signal.layout ||
                 input_->rate != signal.rate)) {
    input_->wait_s.reset();
    flush();
    input_.reset();
  }
  if (!input_) {
    const bool is_direct_too = ++inputs_ == 1 && input.in_order &&
                               signal.layout.text() == "sound" &&
                               signal.rate == static_cast<float>(begin_.rate);
    input_ = {input.take,
              signal.layout,
              signal.rate,
              input.in_order ? 0 : reordering_s,
              Track({path_ / fmt::format("input{:04}", inputs_), signal.layout.size(), signal.rate,
                     options_.rotate_s}),
              is_direct_too};
  }
  if (input_->is_direct_too) patches_.add_microphone(input.first, signal.samples);
  input_->track.add(input.first, std::move(input.signal.samples), seconds_at(now_));
}

void RunFolder::log(LogEvent event) {
  log_.write({std::move(event), wall_, now_, {}, begin_.voice, id_});
}

void RunFolder::restate_settings() {
  if (opened_) log(event::RunRestated{setup()});
}

void RunFolder::begin_again() {
  audio_.abandon();
  direct_input_.abandon();
  if (input_) input_->track.abandon();
  gestures_.abandon();
  shapes_.abandon();
  restate_settings();
  fault_.attempt([this] { keep_files(); });
}

event::RunSetup RunFolder::setup() const {
  const std::shared_ptr<const ExperimentConfig>& experiment = begin_.experiment;
  event::RunSetup setup{path_.filename(),
                        begin_.clock,
                        begin_.rate,
                        experiment && experiment->delays(),
                        experiment && experiment->takes_sound(),
                        std::make_shared<VoiceSettings>(settings_),
                        {},
                        experiment,
                        present_sound_edition};
  if (const Motif* motif = settings_.motif)
    setup.prosthesis = {motif->origin, motif->opening_ms, motif->start_r, motif->tolerance};
  return setup;
}

void RunFolder::end(WallTime wall) {
  flush(true);
  wall_ = wall;
  log(event::RunEnded{});
}

/// The log and the gestures go first, so that no sound is on the disk before what made it.
void RunFolder::flush(bool ending) {
  fault_.attempt([this] { flush_tables(); });
  if (fault_.spares_room && resumes_s_ < seconds_at(now_) + 1) {
    resumes_s_ = seconds_at(now_) + respite_s;
    log(event::Lost{{}, "sound files", frames_in(respite_s, begin_.rate), "the disk is full"});
  }
  const bool written = write_tracks(ending);
  const double now_s = seconds_at(now_);
  if (!written) {
    resumes_s_ = now_s + respite_s;
    log(event::Lost{{}, "sound files", frames_in(respite_s, begin_.rate), fault_.reason});
  }
  if (now_s < resumes_s_ && fault_.reason.empty())
    fault_.reason = "the disk refused to take sound, and is tried again every 10 s";
  bouts_.forget_before(now_s);
}

void RunFolder::flush_tables() {
  std::filesystem::create_directory(path_);
  log_.flush();
  if (fault_.spares_room) return;
  for (RowWriter* table : {&gestures_, &shapes_}) {
    if (const std::uint64_t lost = table->flush(); lost > 0)
      log(event::Lost{{}, "gestures", static_cast<std::int64_t>(lost)});
  }
}

bool RunFolder::write_tracks(bool ending) {
  const auto wait = [ending](std::optional<double> seconds) {
    return ending ? std::nullopt : seconds;
  };
  const auto rate = static_cast<double>(begin_.rate);
  const bool is_direct_too = input_ && input_->is_direct_too && patches_.delay;
  const Frame settled = ending || !is_direct_too ? never : now_ - frames_in(reordering_s, rate);
  for (entry::Audio& patch : patches_.take(settled))
    direct_input_.add(patch.first, std::move(patch.samples), seconds_at(patch.first));
  bool written =
      write(direct_input_, wait(0), {.holds = "direct", .rate = rate}, DirectSource::memory_s);
  if (input_) {
    has_flushed_input_ = true;
    const event::FileBegan about{.holds = "input",
                                 .rate = input_->rate,
                                 .layout = input_->layout.text(),
                                 .take = input_->take,
                                 .direct_delay = is_direct_too ? patches_.delay : std::nullopt};
    written = write(input_->track, wait(input_->wait_s), about,
                    is_direct_too ? DirectSource::memory_s : 0) &&
              written;
  }
  const bool holds_back =
      direct_input_.is_compressing() || (is_direct_too && input_ && input_->track.is_compressing());
  const double held_back_s = holds_back ? 2.0 * SoundFileWriter::flac_block / rate : 0;
  audio_.may_compress = audio_.silence_fits_flac = direct_gain(settings_.alteration()) == 0;
  return write(audio_, wait(held_back_s), {.holds = "audio", .rate = rate}) && written;
}

/// With no `wait_s`, nothing more is to come. `lead_s` more is kept ahead of each bout.
bool RunFolder::write(Track& track, std::optional<double> wait_s, event::FileBegan about,
                      double lead_s) {
  const double now_s = seconds_at(now_);
  const auto fate = [&](double time_s) {
    if (time_s < resumes_s_) return Track::Fate::drop;
    if (wait_s && time_s + *wait_s > now_s) return Track::Fate::wait;
    if (!options_.bouts() || bouts_.keep(time_s, lead_s)) return Track::Fate::write;
    return wait_s && bouts_.may_keep(time_s + *wait_s + lead_s, now_s) ? Track::Fate::wait
                                                                       : Track::Fate::drop;
  };
  const auto announce = [&](const Path& file, Position first) {
    about.path = path_.filename() / file.filename();
    about.first = first;
    log(about);
  };
  return fault_.attempt([&] {
    track.flush(fate, announce);
    if (!wait_s) track.close(announce);
    for (const auto& [file, frames] : track.take_closed())
      log(event::FileEnded{path_.filename() / file.filename(), frames});
  });
}

}  // namespace syrinx
