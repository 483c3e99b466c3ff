#include "server/engine/engine.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "protocol/overloaded.hpp"
#include "server/dsp/denormals.hpp"

namespace syrinx {

Engine::Engine(const EngineFormat& format, Listener& listener, const Kernels& kernels)
    : rate_(format.rate),
      listener_(listener),
      bank_(format.voices, rate_, kernels),
      turns_at_(format.voices, never),
      input_channels_(format.inputs),
      buses_(format.channels),
      limiters_(format.channels, Limiter(from_decibels(format.ceiling_db), rate_)) {
  voices_.reserve(format.voices);
  for (Slot slot = 0; slot < format.voices; ++slot) {
    voices_.push_back({{}, Timeline(slot, rate_, listener)});
    if (format.inputs > 0) inputs_.emplace_back(format.rate, format.inputs);
  }
  connected_.reserve(inputs_.size());
  agenda_.reserve(format.agenda);
}

void Engine::submit(const Command& command) {
  if (command.at > now_) {
    if (agenda_.size() < agenda_.capacity()) {
      agenda_.insert(std::ranges::lower_bound(agenda_, command.at, std::greater{}, &Command::at),
                     command);
      return;
    }
    listener_.on_notice({Notice::Kind::early_command, command.voice, now_, command.at - now_});
  }
  obey(command);
}

void Engine::render(std::size_t frames, std::span<float> speakers, std::span<const float> inputs) {
  const DenormalsOff denormals_off;
  while (frames > 0) {
    while (!agenda_.empty() && agenda_.back().at <= now_) {
      const Command due = agenda_.back();
      agenda_.pop_back();
      obey(due);
    }
    std::size_t tile = std::min(frames, tile_frames);
    if (!agenda_.empty()) tile = std::min<std::size_t>(tile, agenda_.back().at - now_);

    listen(inputs.first(tile * input_channels_));
    inputs = inputs.subspan(tile * input_channels_);
    for (std::size_t group = 0; group < bank_.group_count(); ++group) {
      const std::size_t width = bank_.width(group);
      if (width == 0) continue;
      integrate(group, tile);
      bank_.filter(group, tile);
      for (std::size_t lane = 0; lane < width; ++lane) {
        deliver(static_cast<Slot>(group * group_lanes + lane), tile);
      }
    }
    mix_down(tile, speakers);
    speakers = speakers.subspan(tile * buses_.size());
    now_ += static_cast<Frame>(tile);
    frames -= tile;
  }
}

void Engine::give_back_blocks() {
  for (Voice& voice : voices_) voice.timeline.silence(now_);
}

void Engine::obey(const Command& command) {
  const Slot slot = command.voice;
  Voice& voice = voices_[slot];
  std::visit(Overloaded{
                 [&](const command::Open& open) {
                   voice = {open.settings, Timeline(slot, rate_, listener_)};
                   route_inputs(slot);
                 },
                 [&](const command::Change& change) {
                   voice.settings.apply(change.assignment);
                   if (voice.awake) bank_.tune(slot, voice.settings.voicing());
                   route_inputs(slot);
                 },
                 [&](const command::Hold& hold) {
                   const double hold_s = voice.settings.hold_s;
                   voice.timeline.hold(hold.patch, now_, frames_in(voice.settings.glide_ms / 1000),
                                       hold_s > 0 ? frames_in(hold_s) : never);
                   wake(slot, now_);
                 },
                 [&](const command::Play& play) {
                   wake(slot, play.block->start);
                   voice.timeline.insert(play.block, now_);
                 },
                 [&](const command::Listen& listen) {
                   voice.listened_to = listen.on;
                   wake(slot, never);
                 },
                 [&](const command::Close&) { close(slot); },
             },
             command.action);
}

/// Also has the voice consult its timeline by that frame. It is not made to sooner: a ramp that is
/// cut in two rounds differently, and the sound would depend on when each block arrived.
void Engine::wake(Slot slot, Frame turn) {
  Voice& voice = voices_[slot];
  if (!voice.awake) bank_.open(slot, voice.settings.voicing());
  voice.awake = true;
  turns_at_[slot] = std::min(turns_at_[slot], turn);
}

void Engine::close(Slot slot) {
  std::erase_if(agenda_, [slot](const Command& waiting) { return waiting.voice == slot; });
  Voice& voice = voices_[slot];
  if (voice.closes_at != never) return;
  voice.closes_at = now_ + frames_in(fade_out_s) + 1;
  route_inputs(slot);
  if (!voice.awake) {
    listener_.on_closed(slot);
    return;
  }
  voice.timeline.silence(now_);
  turns_at_[slot] = now_;
}

void Engine::route_inputs(Slot slot) {
  if (inputs_.empty()) return;
  Voice& voice = voices_[slot];
  CardInput& input = inputs_[slot];
  const bool was_connected = input.connected();
  if (voice.closes_at == never)
    input.tune(voice.settings);
  else
    input.disconnect();
  if (input.connected() == was_connected) return;
  if (was_connected)
    std::erase(connected_, slot);
  else
    connected_.push_back(slot);
  voice.timeline.silence(now_);
  wake(slot, now_);
}

void Engine::listen(std::span<const float> inputs) {
  for (const Slot slot : connected_) {
    if (GestureBlock* block = inputs_[slot].listen(inputs, now_)) {
      wake(slot, block->start);
      voices_[slot].timeline.insert(block, now_);
    }
    if (const auto clamps = static_cast<std::int64_t>(inputs_[slot].take_clamps()); clamps > 0)
      listener_.on_notice({Notice::Kind::clamped, slot, now_, clamps});
  }
}

/// Runs the group from one turn of any of its timelines to the next.
void Engine::integrate(std::size_t group, std::size_t frames) {
  const std::size_t first_slot = group * group_lanes;
  const std::size_t last_slot = first_slot + bank_.width(group);
  const Frame end = now_ + static_cast<Frame>(frames);
  for (Frame frame = now_; frame < end;) {
    Frame next = end;
    for (std::size_t slot = first_slot; slot < last_slot; ++slot) {
      if (turns_at_[slot] <= frame) {
        Timeline& timeline = voices_[slot].timeline;
        bank_.aim(slot, timeline.turn(frame));
        turns_at_[slot] = timeline.turns_at();
      }
      next = std::min(next, turns_at_[slot]);
    }
    bank_.integrate(group, frame - now_, next - now_);
    frame = next;
  }
}

void Engine::deliver(Slot slot, std::size_t frames) {
  Voice& voice = voices_[slot];
  if (!voice.awake) return;
  Tile own;
  bank_.read(slot, own);

  const auto output = static_cast<int>(voice.settings.output);
  const auto add_to = [&](Tile& bus) {
    for (std::size_t i = 0; i < tile_frames; ++i) bus[i] += own[i];
  };
  if (output == every_output) std::ranges::for_each(buses_, add_to);
  if (output > 0 && static_cast<std::size_t>(output) <= buses_.size()) add_to(buses_[output - 1]);
  if (voice.listened_to) listener_.on_audio(slot, now_, std::span(own).first(frames));

  if (now_ >= voice.closes_at) {
    voice.awake = false;
    turns_at_[slot] = never;
    bank_.close(slot);
    listener_.on_closed(slot);
  }
}

void Engine::mix_down(std::size_t frames, std::span<float> speakers) {
  const std::size_t channels = buses_.size();
  for (std::size_t channel = 0; channel < channels; ++channel) {
    for (std::size_t i = 0; i < frames; ++i) {
      speakers[i * channels + channel] = limiters_[channel](buses_[channel][i]);
    }
    buses_[channel].fill(0);
  }
}

Frame Engine::frames_in(double seconds) const { return std::llround(seconds * rate_); }

}  // namespace syrinx
