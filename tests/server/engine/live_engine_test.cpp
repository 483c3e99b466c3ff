#include "server/engine/live_engine.hpp"

#include "tests/support/expect.hpp"

namespace syrinx::test::live_engine_test {
namespace {

struct Tally final : EngineSink {
  void on_event(Slot /*voice*/, const Event& event) override {
    trials += std::holds_alternative<event::Trial>(event.what) ? 1 : 0;
  }
  void on_retired(Slot /*voice*/, InputBlock* /*block*/) override { ++retired; }

  int trials = 0, retired = 0;
};

TEST(LiveEngine, AFloodOfGesturesCrowdsOutNoTrial) {
  constexpr std::size_t frames = 150000;
  LiveEngine engine({}, 64);
  Experiment experiment({.triggers = {{.on = Prompt::osc}}, .alterations = {{}}, .duration_ms = 1},
                        48000);
  ASSERT_TRUE(engine.submit({0, engine.storage(0).open({{}, &experiment, true})}));
  std::vector<Gesture> gestures(frames, {singing_alpha, -1, 1});
  for (std::size_t i = 0; i < frames; i += 2) gestures[i][control::beta(0)] = -1.1F;
  ASSERT_TRUE(
      engine.play(0, std::make_unique<InputBlock>(GestureRun{0, 1, gestures}, FrameMapping{})));
  for (int trial = 0; trial < 10; ++trial) {
    ASSERT_TRUE(engine.submit({0, command::Trigger{}}));
    engine.process(frames / 10, {}, 0);
  }
  Tally tally;
  engine.collect(tally);
  EXPECT_GT(engine.overflows().notices, 50000);
  EXPECT_EQ(tally.trials, 10);
}

TEST(Timeline, ALateBlockThatWasNotLentIsNotGivenBack) {
  Tally tally;
  Timeline timeline(0, 48000, tally);
  InputBlock block({0, 1, std::vector<Gesture>(4)}, {});
  block.lent = false;
  timeline.insert(&block, 100);
  EXPECT_EQ(tally.retired, 0);
  block.lent = true;
  timeline.insert(&block, 100);
  EXPECT_EQ(tally.retired, 1);
}

TEST(Limiter, WhatIsNoNumberIsSilenceAndLeavesNoTrace) {
  Limiter limiter(0.5, 48000);
  for (const float wrong : {NAN, INFINITY, -INFINITY}) {
    EXPECT_EQ(limiter(wrong), 0);
    EXPECT_EQ(limiter(0.25F), 0.25F);
  }
}

}  // namespace
}  // namespace syrinx::test::live_engine_test
