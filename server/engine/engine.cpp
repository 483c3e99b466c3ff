#include "server/engine/engine.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include <numbers>
#include "protocol/overloaded.hpp"
#include "server/dsp/denormals.hpp"

namespace syrinx {

Engine::Engine(const EngineFormat& format, EngineSink& sink, const Kernels& kernels)
    : bank_(format.voices, format.rate, kernels),
      sink_(sink),
      turns_at_(format.voices, never),
      ticks_at_(format.voices, never),
      plain_buses_(format.voices),
      schedule_(format.scheduled),
      input_channels_(format.inputs),
      buses_(format.channels),
      limiters_(format.channels, Limiter(from_decibels(format.ceiling_db), format.rate)),
      rate_(format.rate),
      now_(format.first_frame) {
  voices_.reserve(format.voices);
  for (Slot slot = 0; slot < format.voices; ++slot) {
    voices_.emplace_back(slot, format.rate, bank_, sink);
    if (format.inputs > 0) inputs_.emplace_back(format.rate, format.inputs);
  }
  connected_.reserve(inputs_.size());
  links_.reserve(format.voices);
}

void Engine::submit(const Command& command) {
  if (command.at > now_) {
    if (schedule_.add(command)) return;
    sink_.on_event(command.voice, {now_, event::EarlyCommand{{}, command.at - now_}});
  }
  obey(command);
}

void Engine::render(std::size_t frames, std::span<float> speakers, std::span<const float> inputs) {
  const DenormalsOff denormals_off;
  while (frames > 0) {
    while (schedule_.first_before(now_ + 1) != nullptr) obey(schedule_.pop());
    const std::size_t tile = book_holds(start_linked_voices(std::min(frames, tile_frames)));

    const std::span<const float> heard = inputs.first(tile * input_channels_);
    inputs = inputs.subspan(heard.size());
    convert_inputs(heard);
    for (std::size_t group = 0; group < bank_.group_count(); ++group) {
      if (bank_.width(group) > 0) deliver_group(group, render_group(group, tile), tile, heard);
    }
    mix_down(tile, speakers);
    speakers = speakers.subspan(tile * buses_.size());
    now_ += static_cast<Frame>(tile);
    frames -= tile;
  }
}

void Engine::set_outlets(Outlets outlets) {
  if (std::exchange(outlets_, outlets) != outlets) std::ranges::fill(ticks_at_, now_);
}

void Engine::give_back_blocks() {
  for (EngineVoice& voice : voices_) voice.silence(now_);
}

void Engine::obey(const Command& command) {
  const Slot slot = command.voice;
  EngineVoice& voice = voices_[slot];
  voice.model().take_booked_holds(voice.settings(), now_);
  std::visit(
      Overloaded{
          [&](const command::Open& open) {
            voice.open(*open.setup, now_);
            route_inputs(slot);
          },
          [&](const command::Change& change) {
            voice.change(change.assignment, now_);
            if (voice.model().is_hushed()) turns_at_[slot] = now_;
            route_inputs(slot);
          },
          [&](const command::Hold& hold) {
            voice.model().hold(hold.patch, voice.settings(), now_);
            wake(slot, now_);
          },
          [&](const command::Play& play) { play_block(slot, play.block); },
          [&](const command::HoldShape& hold) { voice.model().hold_shape(hold.index, hold.value); },
          [&](const command::Shape& shape) { voice.shape_tract(shape.shape, now_); },
          [&](const command::Subscribe& subscribe) {
            voice.subscribed = subscribe.on;
            wake(slot, never);
          },
          [&](const command::Watch& watch) {
            voice.watched = watch.on;
            wake(slot, never);
          },
          [&](const command::Lend& lend) { voice.lend(lend); },
          [&](const command::Trigger&) {
            tell_outlet(slot, now_);
            voice.trigger(now_);
          },
          [&](const command::Cue& cue) { voice.cue(cue.context); },
          [&](const command::SetLoop& set) { voice.set_loop(set.loop); },
          [&](const command::Link& link) {
            std::erase_if(links_, [slot](const auto& each) { return each.first == slot; });
            links_.emplace_back(slot, link.started);
            voice.take_trial_start();
          },
          [&](const command::Sing& sing) {
            voice.model().sing(sing, voice.settings(), now_);
            wake(slot, now_);
          },
          [&](const command::Steer& steer) {
            voice.model().steer(steer.ramp);
            turns_at_[slot] = now_;
          },
          [&](const command::Add& add) { voice.add(add.added); },
          [&](const command::Supply& supply) {
            if (DirectSource* direct = voice.direct()) direct->supply(supply.direct_input, now_);
          },
          [&](const command::PlayStimulus& stimulus) {
            voice.add_stimulus(stimulus.samples, stimulus.gain, now_);
          },
          [&](const command::CutStimulus&) { voice.cut_stimulus(now_); },
          [&](const command::Howl& howl) { voice.answer_howl(howl.stage, now_); },
          [&](const command::Close&) { close(slot); },
      },
      command.action);
  if (!std::holds_alternative<command::Play>(command.action)) ticks_at_[slot] = now_;
}

/// A voice whose trials start another takes its ticks ahead of every group, and the whole tile ends
/// at its next. Returns the tile's length.
std::size_t Engine::start_linked_voices(std::size_t frames) {
  for (const auto& [slot, started] : links_) {
    if (started != slot && outlet_of(voices_[started]) == Unheard::no)
      voices_[slot].started_peak = voices_[started].level();
    if (ticks_at_[slot] <= now_) tick(slot, now_);
    frames = std::min<std::size_t>(frames, ticks_at_[slot] - now_);
    const VoiceSettings& settings = voices_[started].settings();
    if (voices_[slot].take_trial_start() && settings.obstacle_to_starting() == nullptr)
      obey({started, command::Sing{settings.pattern()}});
  }
  return frames;
}

/// A held gesture is only a turn of one voice, and need not cut everyone's tile as other commands
/// do. Returns the tile's length.
std::size_t Engine::book_holds(std::size_t frames) {
  while (const Command* next = schedule_.first_before(now_ + static_cast<Frame>(frames))) {
    const auto* hold = std::get_if<command::Hold>(&next->action);
    EngineVoice& voice = voices_[next->voice];
    if (hold == nullptr || !voice.awake() || !voice.model().book_hold(hold->patch, next->at))
      return next->at - now_;
    wake(next->voice, next->at);
    schedule_.pop();
  }
  return frames;
}

/// Also has the voice consult its timeline by that frame. It is not made to sooner: a ramp that is
/// cut in two rounds differently, and the sound would depend on when each block arrived.
void Engine::wake(Slot slot, Frame turn) {
  if (!voices_[slot].awake()) ticks_at_[slot] = now_;
  voices_[slot].wake();
  turns_at_[slot] = std::min(turns_at_[slot], turn);
}

void Engine::play_block(Slot slot, InputBlock* block) {
  wake(slot, block->start);
  if (!block->shapes.empty() && !voices_[slot].model().is_shaped()) ticks_at_[slot] = now_;
  voices_[slot].play(block, now_);
}

void Engine::close(Slot slot) {
  schedule_.cancel(slot);
  for (const auto& [starter, started] : links_) {
    if (started == slot) voices_[starter].started_peak = 0;
  }
  std::erase_if(links_,
                [slot](const auto& link) { return link.first == slot || link.second == slot; });
  EngineVoice& voice = voices_[slot];
  if (voice.closes_at() != never) return;
  voice.close(now_);
  route_inputs(slot);
  if (voice.awake()) {
    turns_at_[slot] = now_;
    return;
  }
  voice.sleep();
  sink_.on_closed(slot);
}

void Engine::route_inputs(Slot slot) {
  if (inputs_.empty()) return;
  EngineVoice& voice = voices_[slot];
  CardInput& input = inputs_[slot];
  const bool was_connected = input.connected();
  if (voice.closes_at() == never)
    input.tune(voice.settings());
  else
    input.disconnect();
  if (input.connected() == was_connected) return;
  if (was_connected)
    std::erase(connected_, slot);
  else
    connected_.push_back(slot);
  voice.silence(now_);
  wake(slot, now_);
}

void Engine::convert_inputs(std::span<const float> inputs) {
  for (const Slot slot : connected_) {
    CardInput& input = inputs_[slot];
    if (InputBlock* block = input.convert(inputs, now_)) play_block(slot, block);
    if (DirectSource* direct = voices_[slot].direct()) direct->supply(input.sound(), now_);
    if (voices_[slot].recorded() || voices_[slot].watched || voices_[slot].experiment() != nullptr)
      sink_.on_audio(slot, input.feed(), now_, input.heard());
    if (const auto clamps = static_cast<std::int64_t>(input.take_clamps()); clamps > 0)
      sink_.on_event(slot, {now_, event::Clamped{{}, clamps}});
    if (const auto warning = input.take_electrode_warning())
      sink_.on_event(slot, {now_, event::Electrodes{*warning}});
  }
}

/// A tick can retune the tract, so the tile is cut at each tick of any of the group's voices.
/// Returns whether it stayed whole. If so, the sound of plain voices is left in the bank.
bool Engine::render_group(std::size_t group, std::size_t frames) {
  bool whole = true;
  const Frame end = now_ + static_cast<Frame>(frames);
  for (Frame first = now_; first < end;) {
    const Frame last = tick_group(group, first, end);
    const auto size = static_cast<std::size_t>(last - first);
    whole = size == frames;
    integrate(group, first, last);
    bank_.filter(group, size);
    for (std::size_t lane = 0; lane < bank_.width(group); ++lane) {
      const std::size_t slot = group * group_lanes + lane;
      if (whole && plain_buses_[slot] != nullptr) continue;
      const std::span part = std::span(sounds_[lane]).subspan(first - now_, size);
      if (first == now_) {
        bank_.read(slot, sounds_[lane]);
      } else {
        Tile later;
        bank_.read(slot, later);
        std::copy_n(later.begin(), size, part.begin());
      }
      if (plain_buses_[slot] == nullptr) voices_[slot].finish(part, first);
    }
    first = last;
  }
  return whole;
}

Unheard Engine::outlet_of(const EngineVoice& voice) const {
  if (outlets_.subscribers && voice.subscribed && voice.settings().monitor_input == 0)
    return Unheard::no;
  if (voice.output() == no_output) return Unheard::no_speaker;
  return outlets_.card ? Unheard::no : Unheard::no_device;
}

void Engine::tell_outlet(Slot slot, Frame now) {
  EngineVoice& voice = voices_[slot];
  if (!voice.awake() || (voice.experiment() == nullptr && !voice.recorded())) return;
  const bool starts_heard_voice = std::ranges::any_of(links_, [&](const auto& link) {
    const EngineVoice& started = voices_[link.second];
    return link.first == slot && started.settings().obstacle_to_starting() == nullptr &&
           direct_gain(started.settings().alteration()) > 0 && outlet_of(started) == Unheard::no;
  });
  voice.set_outlet(outlet_of(voice), starts_heard_voice, now);
}

void Engine::tick(Slot slot, Frame now) {
  EngineVoice& voice = voices_[slot];
  tell_outlet(slot, now);
  ticks_at_[slot] = voice.tick(now);
  const bool plain = voice.is_plain() && std::cmp_less_equal(voice.output(), buses_.size());
  plain_buses_[slot] = plain ? &buses_[voice.output() - 1] : nullptr;
}

/// Returns the next tick, or `end` if that is sooner.
Frame Engine::tick_group(std::size_t group, Frame now, Frame end) {
  for (std::size_t lane = 0; lane < bank_.width(group); ++lane) {
    const auto slot = static_cast<Slot>(group * group_lanes + lane);
    if (ticks_at_[slot] <= now) tick(slot, now);
    end = std::min(end, ticks_at_[slot]);
  }
  return end;
}

/// The bank holds one turn ahead for each voice, so a run ends only where a voice has a second.
void Engine::integrate(std::size_t group, Frame first, Frame end) {
  const std::size_t width = bank_.width(group);
  std::array<std::uint8_t, group_lanes> booked{};  // Up to this frame, counting from `first`.
  for (std::size_t slot = group * group_lanes; slot < group * group_lanes + width; ++slot) {
    if (turns_at_[slot] < end) voices_[slot].model().prefetch();
  }
  for (Frame frame = first; frame < end;) {
    Frame next = end;
    for (std::size_t lane = 0; lane < width; ++lane) {
      EngineVoice& voice = voices_[group * group_lanes + lane];
      Frame& turn = turns_at_[group * group_lanes + lane];
      if (turn <= frame) turn = voice.model().turn(voice.settings(), frame, 0);
      if (turn < end && first + booked[lane] <= frame) {
        booked[lane] = static_cast<std::uint8_t>(turn + 1 - first);
        turn = voice.model().turn(voice.settings(), turn, turn - frame);
      }
      next = std::min(next, turn);
    }
    bank_.integrate(group, frame - first, next - first);
    frame = next;
  }
}

void Engine::deliver_group(std::size_t group, bool whole, std::size_t frames,
                           std::span<const float> inputs) {
  const auto first = static_cast<Slot>(group * group_lanes);
  const auto end = static_cast<Slot>(first + bank_.width(group));
  for (Slot slot = first, next = first; slot < end; slot = next) {
    Tile* bus = plain_buses_[next++];
    if (bus == nullptr) {
      deliver(slot, sounds_[slot - first], frames, inputs);
    } else if (whole) {
      while (next < end && plain_buses_[next] == bus) ++next;
      bank_.mix(slot, next, *bus);
    } else {
      add_to(*bus, sounds_[slot - first]);
    }
  }
}

void Engine::deliver(Slot slot, const Tile& sound, std::size_t frames,
                     std::span<const float> inputs) {
  EngineVoice& voice = voices_[slot];
  if (!voice.awake()) return;
  const bool was_plain = voice.is_plain();
  voice.fader().mix(sound, frames, buses_);
  if (!was_plain && voice.is_plain())
    ticks_at_[slot] = std::min(ticks_at_[slot], now_ + static_cast<Frame>(frames));
  if (const Experiment* experiment = voice.experiment()) {
    pulse(*experiment, frames);
    if (const Context* context = experiment->context()) show_cue(*context, frames);
    voice.hear_switches(inputs, input_channels_, now_);
  }

  if (voice.recorded()) sink_.on_audio(slot, Feed::record, now_, std::span(sound).first(frames));
  if (voice.watched) {
    sink_.on_audio(slot, Feed::watched_sound, now_, std::span(sound).first(frames));
    sink_.on_audio(slot, Feed::watched_gesture, now_,
                   voice.model().gesture_at(now_ + static_cast<Frame>(frames)));
  }
  if (voice.subscribed) {
    Tile heard = sound;
    const auto monitored = static_cast<std::size_t>(voice.settings().monitor_input);
    for (std::size_t i = 0; monitored > 0 && monitored <= input_channels_ && i < frames; ++i)
      heard[i] = finite_or_zero(inputs[i * input_channels_ + monitored - 1]);
    sink_.on_audio(slot, Feed::subscribers, now_, std::span(heard).first(frames));
  }

  if (now_ >= voice.closes_at()) {
    voice.sleep();
    turns_at_[slot] = never;
    sink_.on_closed(slot);
  }
}

void Engine::pulse(const Experiment& experiment, std::size_t frames) {
  const int output = experiment.config().pulse_output;
  if (output == 0 || std::cmp_greater(output, buses_.size())) return;
  const Experiment::Pulse& pulse = experiment.pulse();
  const Frame last = std::min(pulse.last, now_ + static_cast<Frame>(frames));
  for (Frame frame = std::max(pulse.first, now_); frame < last; ++frame)
    buses_[output - 1][frame - now_] += pulse.level;
}

void Engine::show_cue(const Context& context, std::size_t frames) {
  if (context.cue_output == 0 || std::cmp_greater(context.cue_output, buses_.size())) return;
  const double level = from_decibels(context.cue_db);
  for (std::size_t i = 0; i < frames; ++i) {
    const double turns = context.cue_hz * static_cast<double>(now_ + static_cast<Frame>(i)) / rate_;
    buses_[context.cue_output - 1][i] +=
        static_cast<float>(level * std::cos(2 * std::numbers::pi * (turns - std::floor(turns))));
  }
}

void Engine::mix_down(std::size_t frames, std::span<float> speakers) {
  const std::size_t channels = buses_.size();
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const std::span bus = std::span(buses_[channel]).first(frames);
    Limiter& limiter = limiters_[channel];
    if (!limiter.is_idle_for(bus)) std::ranges::transform(bus, bus.begin(), std::ref(limiter));
    for (std::size_t i = 0; i < frames; ++i) speakers[i * channels + channel] = bus[i];
    buses_[channel].fill(0);
  }
}

}  // namespace syrinx
