// The live engine, and the wait-free queues between it and the network thread.
#pragma once

#include <readerwriterqueue/readerwriterqueue.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "server/engine/card_clock.hpp"
#include "server/engine/counted_queue.hpp"
#include "server/engine/engine.hpp"
#include "server/engine/slot_storage.hpp"

namespace syrinx {

/// `process` belongs to the integrator thread, and everything else to one other thread.
class LiveEngine final : private EngineSink {
 public:
  /// What was dropped because the other thread had not emptied a queue.
  struct Overflows {
    std::uint64_t audio_frames;
    std::uint64_t notices;
  };

  LiveEngine(const EngineFormat& format, std::size_t period,
             const Kernels& kernels = supported_kernels().front());
  ~LiveEngine() override;

  /// Renders one period, which was asked for at `time` on the steady clock. Returns whether there
  /// is audio or news to collect. Real-time safe.
  bool process(std::size_t frames, std::span<float> speakers, double time, bool xrun = false,
               std::span<const float> inputs = {});

  /// False if the queue is full. There is always room for each slot's Open, last Subscribe and two
  /// Closes.
  [[nodiscard]] bool submit(const Command& command);
  /// Commands that are submitted between these two reach the engine in the same period.
  void begin_batch() { in_batch_ = true; }
  void end_batch();
  /// False if the queue is full, or too many gestures are waiting to be played.
  [[nodiscard]] bool play(Slot voice, std::unique_ptr<InputBlock> block);
  /// Whether the speakers' samples go to a sound card.
  void set_has_card(bool has_card) { has_card_ = has_card; }
  SlotStorage& storage(Slot voice) { return storage_[voice]; }
  /// It is kept for as long as its owner keeps it, and until the engine ends if that comes first.
  void adopt(std::shared_ptr<Experiment> experiment);
  const Score& adopt(Score score) { return scores_.emplace_back(std::move(score)); }
  /// Passes on what the engine has said, and frees what it has retired.
  void collect(EngineSink& sink);

  /// Brought up to date with every period so far.
  const CardClock& clock();
  [[nodiscard]] const EngineFormat& format() const { return format_; }
  [[nodiscard]] std::uint64_t commands_submitted() const { return submitted_; }
  [[nodiscard]] std::size_t period() const { return period_; }
  [[nodiscard]] Frame frames_rendered() const { return frames_rendered_.load(); }
  /// The highest since the last call, ahead of the voice's limiter.
  float take_level(Slot voice) { return levels_[voice].exchange(0, std::memory_order_relaxed); }
  [[nodiscard]] Overflows overflows() const { return {lost_audio_.load(), lost_notices_.load()}; }

 private:
  template <class T>
  using Queue = moodycamel::ReaderWriterQueue<T>;

  struct Chunk {
    Chunk(Slot its_voice, Feed its_feed, Frame its_first, std::span<const float> given);

    Slot voice;
    Feed feed;
    std::uint8_t size;
    Frame first;
    std::array<float, tile_frames> samples;
  };
  struct SlotEvent {
    Slot voice;
    Event event;
  };
  struct Retired {
    Slot voice;
    InputBlock* block;
  };
  /// Chunks that follow one another.
  struct Gathered {
    Frame first = 0;
    std::vector<float> samples;
  };
  struct Loan {
    std::size_t blocks = 0;
    std::size_t gestures = 0;
  };

  void collect_audio(std::size_t chunks, EngineSink& sink);
  void meter();
  void free_retired();

  void on_audio(Slot voice, Feed feed, Frame first, std::span<const float> samples) override;
  void on_event(Slot voice, const Event& event) override;
  void on_retired(Slot voice, InputBlock* block) override;
  void on_closed(Slot voice) override;

  EngineFormat format_;
  std::size_t period_;

  Queue<Command> commands_;
  std::atomic<std::uint64_t> released_ = 0, obeyed_ = 0;  ///< Of all commands so far.
  Queue<CardClock::PeriodStart> period_starts_;
  CountedQueue<Chunk> audio_;
  Queue<SlotEvent> faults_;  ///< Apart, since they can come in floods.
  CountedQueue<SlotEvent> events_;
  std::atomic<std::size_t> queued_gestures_ = 0;  ///< Of those, which have a share of their own.
  // These two are as long as all that can be out at once, so they cannot overflow.
  Queue<Retired> retired_;
  Queue<Slot> closed_;
  std::vector<std::atomic<float>> levels_;
  std::atomic<bool> has_card_ = true;
  std::atomic<Frame> frames_rendered_ = 0;
  std::atomic<std::uint64_t> lost_audio_ = 0;
  std::atomic<std::uint64_t> lost_notices_ = 0;

  std::vector<SlotStorage> storage_;
  std::vector<std::shared_ptr<Experiment>> experiments_;
  std::deque<Score> scores_;

  // The integrator thread's.
  Engine engine_;
  bool has_news_ = false;
  Frame meters_at_ = 0;

  // The other thread's.
  std::uint64_t submitted_ = 0;
  bool in_batch_ = false;
  CardClock clock_;
  std::vector<std::array<Gathered, 5>> gathered_;  ///< By slot, and by `gathered_feeds`.
  std::vector<Slot> gathering_;
  std::vector<Loan> loans_;
  Loan total_loan_;
};

}  // namespace syrinx
