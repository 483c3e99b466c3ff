#include "analysis/record/loose_comparison.hpp"

#include "server/engine/offline_voice.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::loose_comparison_test {
namespace {

/// Two seconds of a rough stack that rises to a whistle.
std::vector<float> sung(const Kernels& kernels, const SettingList& settings = {}) {
  Signal song{Layout::parse("pitch:noise"), 1000, {}};
  for (int ms = 0; ms < 2000; ++ms)
    song.samples.insert(song.samples.end(), {static_cast<float>(450 + 2 * ms), 0.02F});
  return render_offline(song, VoiceSettings(settings), 48000, kernels).sound;
}

Deviation between_sounds(const std::vector<float>& one, const std::vector<float>& other) {
  LooseComparison comparison(48000);
  comparison.add(one, other);
  return comparison.largest();
}

TEST(LooseComparison, EveryTargetIsWithinTheToleranceAndAnAlteredSongIsNot) {
  const Kernels& best = supported_kernels().front();
  const std::vector<float> song = sung(best);
  for (const Kernels& kernels : supported_kernels())
    EXPECT_TRUE(between_sounds(song, sung(kernels)).is_within(replay_tolerance)) << kernels.target;
  EXPECT_NEAR(between_sounds(song, sung(best, {{"gain_db", -0.5}})).level_db, 0.5, 0.01);
  EXPECT_GT(between_sounds(song, sung(best, {{"shift_cents", 25.0}})).cents, 20);

  std::vector<float> spoilt = song;
  spoilt.back() = NAN;
  EXPECT_FALSE(between_sounds(song, spoilt).is_within(replay_tolerance));
}

}  // namespace
}  // namespace syrinx::test::loose_comparison_test
