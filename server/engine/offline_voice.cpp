#include "server/engine/offline_voice.hpp"

#include "protocol/bad_input.hpp"
#include "server/dsp/frames.hpp"

namespace syrinx {

OfflineVoice::OfflineVoice(const VoiceSettings& settings, float input_rate, int output_rate,
                           const Kernels& kernels, const OfflineSetup& setup)
    : settings_(settings),
      mapping_{.origin_frame = static_cast<double>(setup.first_position) * output_rate / input_rate,
               .output_frames = static_cast<double>(output_rate),
               .input_frames = input_rate},
      transducer_(settings.sensing()),
      observer_(setup.observer),
      slots_(storage_for(setup.started ? 2 : 1, output_rate, *this)),
      engine_({.rate = output_rate, .voices = slots_.size(), .first_frame = mapping_.start_of(0)},
              *this, kernels) {
  engine_.set_outlets({.subscribers = setup.has_listener});
  if (setup.experiment != nullptr) {
    settings_.experiment_needs_copy = setup.experiment->config().needs_copy();
    settings_.has_detector = setup.experiment->config().detector != nullptr;
  }
  transducer_.tune(settings_.sensing());
  plays_sound_ = settings.is_direct() || setup.experiment != nullptr;
  if (setup.experiment != nullptr) {
    needs_sound_ = setup.experiment->config().takes_sound();
    if (setup.may_hear_itself)
      loop_meter_.emplace(output_rate);
    else
      setup.experiment->set_loop({});
  }
  open(OfflineSetup::own_slot, {settings_, setup.experiment, setup.recorded});
  if (setup.starts_itself)
    engine_.submit({OfflineSetup::own_slot, command::Link{OfflineSetup::own_slot}});
  if (!setup.started) return;
  open(OfflineSetup::started_slot, {*setup.started, nullptr, setup.recorded});
  engine_.submit({OfflineSetup::own_slot, command::Link{OfflineSetup::started_slot}});
}

// NOLINTNEXTLINE(bugprone-exception-escape): a Command always holds a value
OfflineVoice::~OfflineVoice() {
  for (Slot slot = 0; slot < slots_.size(); ++slot) engine_.submit({slot, command::Close{}});
}

void OfflineVoice::open(Slot slot, const VoiceSetup& setup) {
  engine_.submit({slot, slots_[slot].open(setup)});
  engine_.submit({slot, command::Subscribe{true}});
}

std::span<const float> OfflineVoice::render(const Signal& block) {
  GestureRun run = transducer_.convert(block, position_);
  if (!run.gestures.empty()) {
    auto gestures = std::make_unique<InputBlock>(std::move(run), mapping_);
    engine_.submit({OfflineSetup::own_slot, command::Play{gestures.release()}});
  }
  if (plays_sound_ && block.layout.has(Channel::sound) && block.frames() > 0) {
    auto sound = std::make_unique<InputBlock>(block, Placement{0, position_, mapping_});
    engine_.submit({OfflineSetup::own_slot, command::Play{sound.release()}});
  }
  advance(static_cast<Position>(block.frames()));
  return sound_;
}

void OfflineVoice::bridge(Position frames) { advance(frames); }

void OfflineVoice::change(Assignment assignment) {
  settings_.apply(assignment);
  plays_sound_ = plays_sound_ || settings_.is_direct();
  transducer_.tune(settings_.sensing());
  if (const auto lend = slots_[OfflineSetup::own_slot].lend_for(assignment))
    engine_.submit({OfflineSetup::own_slot, *lend});
  engine_.submit({OfflineSetup::own_slot, command::Change{assignment}});
}

void OfflineVoice::watch(bool on) {
  if (on != std::exchange(watched_, on))
    engine_.submit({OfflineSetup::own_slot, command::Watch{on}});
}

void OfflineVoice::advance(Position frames) {
  position_ += frames;
  sound_first_ = engine_.now();
  sound_.assign(mapping_.start_of(position_) - sound_first_, 0);
  const Frame end = sound_first_ + std::ssize(sound_);
  const Frame step = frames_in_ms(LoopMeter::step_ms, output_rate());
  while (loop_meter_ && (engine_.now() / step + 1) * step <= end) {
    engine_.render(step - engine_.now() % step);
    read_loop(*loop_meter_);
  }
  engine_.render(end - engine_.now());
}

void OfflineVoice::read_loop(LoopMeter& meter) {
  while (const std::optional<LoopMeter::Reading> reading = meter.next()) {
    if (reading->loop) engine_.submit({OfflineSetup::own_slot, command::SetLoop{*reading->loop}});
    if (reading->trial) on_event(OfflineSetup::own_slot, {reading->at, *reading->trial});
  }
}

void OfflineVoice::on_audio(Slot voice, Feed feed, Frame first, std::span<const float> samples) {
  if (feed == Feed::subscribers) {
    for (std::size_t i = 0; i < samples.size(); ++i) sound_[first - sound_first_ + i] += samples[i];
  } else if (feed == Feed::loop) {
    if (loop_meter_) loop_meter_->add(first, samples);
  } else if (observer_ != nullptr) {
    observer_->on_audio(voice, feed, first, samples);
  }
}

void OfflineVoice::on_event(Slot voice, const Event& event) {
  if (loop_meter_) tell_meter(*loop_meter_, event);
  if (const auto* howl = std::get_if<event::Howl>(&event.what))
    advice_ = howl->cut_db == 0 ? ""
                                : "its sound stayed at the ceiling as feedback does, and was cut; "
                                  "lower gain_db, or set "
                                  "howl_guard to off if no microphone can hear it";
  if (const auto* microphone = std::get_if<event::Microphone>(&event.what);
      microphone != nullptr && microphone->fault != MicrophoneFault::none)
    advice_ = warning_for(microphone->fault);
  // Its driver cuts the blocks itself, and so knows of each gap.
  if (observer_ != nullptr && !event.is_fault()) observer_->on_event(voice, event);
}

void OfflineVoice::on_retired(Slot /*voice*/, InputBlock* block) {
  const std::unique_ptr<InputBlock> owned(block);
}

void OfflineVoice::check_layout(const Layout& layout) const {
  if (layout.has(Channel::sound)) return;
  if (settings_.is_direct())
    throw BadInput("path = direct plays the `sound` channel, and this input has only {}",
                   layout.text());
  if (needs_sound_)
    throw BadInput("the experiment needs the `sound` channel, and this input has only {}",
                   layout.text());
}

Rendering render_offline(const Signal& signal, OfflineVoice& voice) {
  const int rate = voice.output_rate();
  if (signal.seconds() * rate > max_sound_samples)
    throw BadInput("expected at most {:.0f} s of sound, got {:.0f} s; are its times in seconds?",
                   max_sound_samples / rate, signal.seconds());
  voice.check_layout(signal.layout);
  std::vector<float> sound;
  sound.reserve(static_cast<std::size_t>(signal.seconds() * rate) + 1);
  const auto stride = static_cast<std::size_t>(signal.rate / 2) + 1;
  for (std::size_t first = 0; first < signal.frames(); first += stride) {
    const std::span<const float> part = voice.render(signal.slice(first, stride));
    sound.insert(sound.end(), part.begin(), part.end());
  }
  return {std::move(sound), voice.take_clamps(), voice.advice()};
}

Rendering render_offline(const Signal& signal, const VoiceSettings& settings, int rate,
                         const Kernels& kernels) {
  OfflineVoice voice(settings, signal.rate, rate, kernels);
  return render_offline(signal, voice);
}

}  // namespace syrinx
