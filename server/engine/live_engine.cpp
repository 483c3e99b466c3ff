#include "server/engine/live_engine.hpp"

#include <algorithm>
#include <cstring>

namespace syrinx {
namespace {

constexpr std::size_t command_room = 16384;
constexpr std::size_t reserved_commands_per_voice = 4;
constexpr std::size_t period_start_room = 1024;
constexpr std::size_t fault_room = 4096;
/// Lines of gestures come by the thousand. They have a share of the events' queue, so that they can
/// never crowd out a trial or a change of setting, and yet all keep their order.
constexpr std::size_t gesture_event_room = 65536;
constexpr std::size_t other_event_room = 49152;
/// These are passed on in one piece for each call of `collect`, in this order.
constexpr std::array gathered_feeds{Feed::card_input, Feed::card_sound, Feed::direct_input,
                                    Feed::loop, Feed::record};

std::size_t width_of(Feed feed) {
  if (feed == Feed::card_input) return raw_channels.size();
  if (feed == Feed::watched_gesture) return control::count;
  return feed == Feed::loop ? 2 : 1;
}

constexpr std::size_t chunk_room = 65536;

// Each voice has a share of its own, so that one sender cannot crowd out the rest.
constexpr std::size_t most_blocks = 65536;
constexpr std::size_t most_blocks_per_voice = 8192;
constexpr std::size_t most_gestures = std::size_t{1} << 23U;
constexpr std::size_t most_gestures_per_voice = std::size_t{1} << 19U;

bool is_gesture_line(const Event& event) {
  return std::holds_alternative<event::Steered>(event.what) ||
         std::holds_alternative<event::Shaped>(event.what);
}

bool must_not_be_lost(const Command& command) {
  const auto* subscribe = std::get_if<command::Subscribe>(&command.action);
  return std::holds_alternative<command::Open>(command.action) ||
         std::holds_alternative<command::Close>(command.action) ||
         (subscribe != nullptr && !subscribe->on);
}

}  // namespace

/// A copy of a known size takes a few instructions.
LiveEngine::Chunk::Chunk(Slot its_voice, Feed its_feed, Frame its_first,
                         std::span<const float> given)
    : voice(its_voice),
      feed(its_feed),
      size(static_cast<std::uint8_t>(given.size())),
      first(its_first) {
  if (given.size() == tile_frames)
    std::memcpy(samples.data(), given.data(), sizeof samples);
  else
    std::ranges::copy(given, samples.begin());
}

LiveEngine::LiveEngine(const EngineFormat& format, std::size_t period, const Kernels& kernels)
    : format_(format),
      period_(period),
      commands_(command_room + reserved_commands_per_voice * format.voices),
      period_starts_(period_start_room),
      audio_(chunk_room),
      faults_(fault_room),
      events_(gesture_event_room + other_event_room),
      retired_(most_blocks),
      closed_(format.voices),
      levels_(format.voices),
      storage_(storage_for(format.voices, format.rate, *this)),
      engine_(format, *this, kernels),
      clock_(format.rate, period),
      gathered_(format.voices),
      loans_(format.voices) {}

// NOLINTNEXTLINE(bugprone-exception-escape): a Command always holds a value
LiveEngine::~LiveEngine() {
  for (Command command; commands_.try_dequeue(command);) engine_.submit(command);
  engine_.give_back_blocks();
  free_retired();
}

bool LiveEngine::process(std::size_t frames, std::span<float> speakers, double time, bool xrun,
                         std::span<const float> inputs) {
  period_starts_.try_enqueue({engine_.now(), time, xrun});  // The clock can spare one.
  if (xrun) on_event(0, {engine_.now(), event::Xrun{}});
  engine_.set_outlets({.card = has_card_});
  // Only what is there already: a flood of commands must not hold up the period.
  Command command;
  for (const std::uint64_t released = released_.load(std::memory_order_acquire);
       obeyed_ < released && commands_.try_dequeue(command); ++obeyed_) {
    engine_.submit(command);
  }
  has_news_ = false;
  engine_.render(frames, speakers, inputs);
  if (engine_.now() >= meters_at_) meter();
  frames_rendered_.store(engine_.now());
  return has_news_;
}

void LiveEngine::meter() {
  meters_at_ = engine_.now() + format_.rate / 100;
  for (Slot voice = 0; voice < levels_.size(); ++voice) {
    const float level = engine_.level(voice);
    if (level > levels_[voice].load(std::memory_order_relaxed))
      levels_[voice].store(level, std::memory_order_relaxed);
  }
}

bool LiveEngine::submit(const Command& command) {
  const bool has_room = must_not_be_lost(command) || submitted_ - obeyed_ < command_room;
  if (!has_room || !commands_.try_enqueue(command)) return false;
  ++submitted_;
  if (!in_batch_) end_batch();
  return true;
}

void LiveEngine::end_batch() {
  in_batch_ = false;
  released_.store(submitted_, std::memory_order_release);
}

bool LiveEngine::play(Slot voice, std::unique_ptr<InputBlock> block) {
  free_retired();
  const std::size_t gestures = block->weight();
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

void LiveEngine::adopt(std::shared_ptr<Experiment> experiment) {
  std::erase_if(experiments_, [](const auto& each) { return each.use_count() == 1; });
  experiments_.push_back(std::move(experiment));
}

void LiveEngine::collect(EngineSink& sink) {
  // Counted first, so that all that a voice said before it closed is passed on before its closing.
  std::size_t closings = closed_.size_approx();
  // Likewise, what made a sound is passed on before that sound.
  const std::size_t chunks = audio_.size();
  clock();
  SlotEvent told{};
  for (std::size_t n = events_.size(); n > 0; --n) {
    told = events_.front();
    events_.pop();
    if (is_gesture_line(told.event)) --queued_gestures_;
    sink.on_event(told.voice, told.event);
  }
  collect_audio(chunks, sink);
  while (faults_.try_dequeue(told)) sink.on_event(told.voice, told.event);
  for (Slot voice = 0; closings > 0 && closed_.try_dequeue(voice); --closings)
    sink.on_closed(voice);
  free_retired();
}

void LiveEngine::collect_audio(std::size_t chunks, EngineSink& sink) {
  const auto pass_on = [&](Slot voice) {
    for (std::size_t i = 0; i < gathered_feeds.size(); ++i) {
      Gathered& part = gathered_[voice][i];
      if (!part.samples.empty()) sink.on_audio(voice, gathered_feeds[i], part.first, part.samples);
      part.samples.clear();
    }
  };
  for (; chunks > 0; --chunks, audio_.pop()) {
    const Chunk& chunk = audio_.front();
    const std::span samples = std::span(chunk.samples).first(chunk.size);
    const auto* feed = std::ranges::find(gathered_feeds, chunk.feed);
    if (feed == gathered_feeds.end()) {
      pass_on(chunk.voice);
      sink.on_audio(chunk.voice, chunk.feed, chunk.first, samples);
      continue;
    }
    constexpr std::size_t most_samples = 4096;
    Gathered& part = gathered_[chunk.voice][feed - gathered_feeds.begin()];
    const Frame end = part.first + static_cast<Frame>(part.samples.size() / width_of(*feed));
    if (!part.samples.empty() && (end != chunk.first || part.samples.size() >= most_samples))
      pass_on(chunk.voice);
    if (part.samples.empty()) {
      part.first = chunk.first;
      gathering_.push_back(chunk.voice);
    }
    part.samples.insert(part.samples.end(), samples.begin(), samples.end());
  }
  for (const Slot voice : gathering_) pass_on(voice);
  gathering_.clear();
}

const CardClock& LiveEngine::clock() {
  for (CardClock::PeriodStart start{}; period_starts_.try_dequeue(start);) clock_.observe(start);
  return clock_;
}

void LiveEngine::free_retired() {
  for (Retired retired{}; retired_.try_dequeue(retired);) {
    const std::unique_ptr<InputBlock> block(retired.block);
    for (Loan* account : {&loans_[retired.voice], &total_loan_}) {
      *account = {account->blocks - 1, account->gestures - block->weight()};
    }
  }
}

/// The record can wait for the other thread's next round.
void LiveEngine::on_audio(Slot voice, Feed feed, Frame first, std::span<const float> samples) {
  const std::size_t width = width_of(feed);
  while (!samples.empty()) {
    const std::size_t size = std::min(samples.size(), tile_frames);
    if (!audio_.add(voice, feed, first, samples.first(size))) lost_audio_ += size / width;
    samples = samples.subspan(size);
    first += static_cast<Frame>(size / width);
  }
  has_news_ = has_news_ || feed == Feed::subscribers;
}

void LiveEngine::on_event(Slot voice, const Event& event) {
  if (event.is_fault()) {
    if (!faults_.try_enqueue({voice, event})) ++lost_notices_;
    return;
  }
  const bool is_gesture = is_gesture_line(event);
  const bool has_room = !is_gesture || ++queued_gestures_ <= gesture_event_room;
  if (!has_room || !events_.add(SlotEvent{voice, event})) {
    ++lost_notices_;
    if (is_gesture) --queued_gestures_;
  }
  has_news_ = has_news_ || std::holds_alternative<event::Trial>(event.what) ||
              std::holds_alternative<event::TrialEnded>(event.what) ||
              std::holds_alternative<event::Howl>(event.what);
}

void LiveEngine::on_retired(Slot voice, InputBlock* block) { retired_.try_enqueue({voice, block}); }

void LiveEngine::on_closed(Slot voice) { closed_.try_enqueue(voice); }

}  // namespace syrinx
