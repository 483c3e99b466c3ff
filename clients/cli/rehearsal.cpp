#include "clients/cli/rehearsal.hpp"

#include "protocol/bad_input.hpp"
#include "server/experiment_files/stimulus_file.hpp"

namespace syrinx {

Rehearsal::Rehearsal(const Config& config, const std::string& voice, std::size_t phase, int rate,
                     const std::string& record, std::optional<LocalTime> at, RehearsalLog& log)
    : rate_(rate),
      settings_(config.settings_of(voice)),
      setup_{.observer = this, .recorded = !record.empty()},
      at_(at),
      began_(at ? at->utc : std::chrono::system_clock::now()),
      writer_({record}, began_, {.driver = "rehearsal"}),
      log_(log) {
  if (const auto found = config.experiments.find(voice); found != config.experiments.end()) {
    config_ = std::make_shared<ExperimentConfig>(with_stimuli_at(*found->second, rate));
    setup_.has_listener = config_->on_render;
    setup_.experiment = &experiment_.emplace(*config_, rate, ExperimentProgress{.phase = phase});
  }
  begin_run(OfflineSetup::own_slot, voice, settings_);
  if (!config_ || config_->start_voice.empty()) return;
  setup_.starts_itself = config_->start_voice == voice;
  if (!setup_.starts_itself)
    begin_run(OfflineSetup::started_slot, config_->start_voice,
              setup_.started.emplace(config.settings_of(config_->start_voice)));
}

void Rehearsal::run(OfflineRun& run, const std::string& output) {
  input_rate_ = run.input_rate();
  setup_.may_hear_itself = run.has_echo();
  tell_time(0);
  std::optional<OfflineVoice> voice(std::in_place, settings_, run.input_rate(), rate_,
                                    supported_kernels().front(), setup_);
  Frame flushed_at = 0;
  run.play(*voice, output, [&](Position first, const Signal& block, std::span<const float> sound) {
    if (auto& recorder = runs_[OfflineSetup::own_slot])
      recorder->add_input({1, first, block, true});
    log_.add_sound(block, sound);
    tell_time(voice->frames_out());
    if (voice->frames_out() < flushed_at + rate_ / 2) return;
    flushed_at = voice->frames_out();
    flush();
  });
  voice.reset();
  for (std::optional<RunRecorder>& recorder : runs_) recorder.reset();
  flush();
}

void Rehearsal::begin_run(Slot slot, const std::string& voice, const VoiceSettings& settings) {
  if (!setup_.recorded) return;
  runs_[slot].emplace(
      writer_, slot + 1,
      entry::Begin{voice, "render", rate_, std::make_shared<VoiceSettings>(settings),
                   slot == OfflineSetup::own_slot ? config_ : nullptr},
      RunRecorder::Clocks{[this](Frame frame) {
                            return began_ + std::chrono::microseconds(frame * 1000000 / rate_);
                          },
                          [this](Frame frame) {
                            return static_cast<Position>(static_cast<double>(frame) * input_rate_ /
                                                         rate_);
                          }});
}

void Rehearsal::tell_time(Frame now) {
  if (!at_ || !experiment_) return;
  const cctz::civil_second local =
      cctz::convert(at_->utc + std::chrono::seconds(now / rate_), at_->zone);
  experiment_->set_circumstances(circumstances_at(config_->hours, local - cctz::civil_second()));
}

void Rehearsal::flush() {
  if (const std::string fault = writer_.flush(); !fault.empty()) throw BadInput("{}", fault);
}

void Rehearsal::on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) {
  if (auto& run = runs_[slot]) run->add_feed(feed, first, samples);
}

void Rehearsal::on_event(Slot slot, const Event& event) {
  if (auto& run = runs_[slot]) run->add_event(event);
  if (slot == OfflineSetup::own_slot) log_.add_event(event);
}

}  // namespace syrinx
