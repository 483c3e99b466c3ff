#include "server/engine/integrator.hpp"

#include <algorithm>

namespace syrinx {
namespace {

constexpr std::size_t command_room = 16384;
constexpr std::size_t reserved_commands_per_voice = 4;
constexpr std::size_t tick_room = 1024;
constexpr std::size_t notice_room = 4096;
constexpr std::size_t chunk_room = 32768;

// Each voice has a share of its own, so that one sender cannot crowd out the rest.
constexpr std::size_t most_blocks = 65536;
constexpr std::size_t most_blocks_per_voice = 8192;
constexpr std::size_t most_gestures = std::size_t{1} << 23U;
constexpr std::size_t most_gestures_per_voice = std::size_t{1} << 19U;

bool must_not_be_lost(const Command& command) {
  const auto* listen = std::get_if<command::Listen>(&command.action);
  return std::holds_alternative<command::Open>(command.action) ||
         std::holds_alternative<command::Close>(command.action) ||
         (listen != nullptr && !listen->on);
}

}  // namespace

Integrator::Integrator(const EngineFormat& format, std::size_t period, const Kernels& kernels)
    : format_(format),
      period_(period),
      commands_(command_room + reserved_commands_per_voice * format.voices),
      ticks_(tick_room),
      audio_(chunk_room),
      notices_(notice_room),
      retired_(most_blocks),
      closed_(format.voices),
      engine_(format, *this, kernels),
      clock_(format.rate, period),
      loans_(format.voices) {}

Integrator::~Integrator() {
  for (Command command; commands_.try_dequeue(command);) engine_.submit(command);
  engine_.give_back_blocks();
  free_retired();
}

bool Integrator::process(std::size_t frames, std::span<float> speakers, double time, bool xrun,
                         std::span<const float> inputs) {
  ticks_.try_enqueue({engine_.now(), time, xrun});  // The clock can spare a tick.
  // Only what is there already: a flood of commands must not hold up the period.
  Command command;
  for (std::size_t n = commands_.size_approx(); n > 0 && commands_.try_dequeue(command); --n) {
    engine_.submit(command);
  }
  has_audio_ = false;
  engine_.render(frames, speakers, inputs);
  frames_rendered_.store(engine_.now());
  return has_audio_;
}

bool Integrator::submit(const Command& command) {
  return (must_not_be_lost(command) || commands_.size_approx() < command_room) &&
         commands_.try_enqueue(command);
}

bool Integrator::play(Slot voice, std::unique_ptr<GestureBlock> block) {
  free_retired();
  const std::size_t gestures = block->gestures.size();
  Loan& loan = loans_[voice];
  if (loan.blocks == most_blocks_per_voice || loan.gestures + gestures > most_gestures_per_voice ||
      total_loan_.blocks == most_blocks || total_loan_.gestures + gestures > most_gestures ||
      !submit({voice, command::Play{block.get()}})) {
    return false;
  }
  std::ignore = block.release();
  for (Loan* account : {&loan, &total_loan_})
    *account = {account->blocks + 1, account->gestures + gestures};
  return true;
}

void Integrator::collect(Audience& audience) {
  // Counted first, so that all that a voice said before it closed is passed on before its closing.
  std::size_t closings = closed_.size_approx();
  Chunk chunk{};
  for (std::size_t n = audio_.size_approx(); n > 0 && audio_.try_dequeue(chunk); --n) {
    audience.on_audio(chunk.voice, chunk.first, std::span(chunk.samples).first(chunk.size));
  }
  for (Notice notice{}; notices_.try_dequeue(notice);) audience.on_notice(notice);
  for (Slot voice = 0; closings > 0 && closed_.try_dequeue(voice); --closings)
    audience.on_closed(voice);
  free_retired();
  clock();
}

const CardClock& Integrator::clock() {
  for (CardClock::Tick tick{}; ticks_.try_dequeue(tick);) clock_.tick(tick);
  return clock_;
}

void Integrator::free_retired() {
  for (Retired retired{}; retired_.try_dequeue(retired);) {
    const std::unique_ptr<GestureBlock> block(retired.block);
    for (Loan* account : {&loans_[retired.voice], &total_loan_}) {
      *account = {account->blocks - 1, account->gestures - block->gestures.size()};
    }
  }
}

void Integrator::on_audio(Slot voice, Frame first, std::span<const float> samples) {
  Chunk chunk{voice, static_cast<std::uint32_t>(samples.size()), first, {}};
  std::ranges::copy(samples, chunk.samples.begin());
  if (!audio_.try_enqueue(chunk)) lost_audio_ += samples.size();
  has_audio_ = true;
}

void Integrator::on_notice(const Notice& notice) {
  if (!notices_.try_enqueue(notice)) ++lost_notices_;
}

void Integrator::on_retired(Slot voice, GestureBlock* block) {
  retired_.try_enqueue({voice, block});
}

void Integrator::on_closed(Slot voice) { closed_.try_enqueue(voice); }

}  // namespace syrinx
