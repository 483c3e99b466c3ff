#include "server/gesture/transducer.hpp"

#include "server/config/song_file.hpp"
#include "server/engine/offline_voice.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::transducer_test {
namespace {

TEST(Transducer, PitchChannelSingsItsPitch) {
  for (const double gamma : {23500.0, 40000.0}) {
    for (const float hz : {350.0F, 440.0F, 715.0F, 1234.0F, 2500.0F, 5468.0F, 7900.0F}) {
      const auto sound =
          render_offline(steady("pitch2", {hz}, 0.4), VoiceSettings({{"gamma", gamma}}), 48000)
              .sound;
      EXPECT_NEAR(cents(pitch_hz(between(sound, 0.1, 0.4)), hz), 0, gamma == 23500 ? 1 : 5)
          << hz << " Hz at " << gamma;
    }
  }
}

TEST(Transducer, PitchOfZeroIsSilence) {
  EXPECT_EQ(peak(render_offline(steady("pitch", {0}, 0.1), {}, 48000).sound), 0);
}

TEST(Transducer, SecondSourceIsSilentUntilDriven) {
  const Gesture gesture = Transducer(VoiceSettings().sensing())
                              .convert(steady("alpha:_:beta", {-0.1F, 99, -2}, 0.001))
                              .gestures.at(0);
  EXPECT_THAT(gesture, ElementsAre(-0.1F, -2, 1, resting_alpha, resting_beta, 0, 0, 0, 0, 0));
}

TEST(Transducer, ClampsAndCountsWhatIsOutOfRange) {
  Transducer transducer(VoiceSettings().sensing());
  const Gesture gesture =
      transducer.convert(steady("alpha:beta:gain", {-50, -6697, -1}, 0.002)).gestures.at(0);
  EXPECT_THAT(std::span(gesture).first(3), ElementsAre(-1, -12, 0));
  EXPECT_EQ(transducer.take_clamps(), 6);
  EXPECT_EQ(transducer.take_clamps(), 0);
}

TEST(Songs, ZebraFinchStaysInRangeAndUnderTheLimiter) {
  const Rendering song =
      render_offline(song_called("zebra-finch").gestures(VoiceSettings().sensing()), {}, 48000);
  EXPECT_EQ(song.clamps, 0);
  EXPECT_THAT(decibels(peak(song.sound)), AllOf(testing::Gt(-15), testing::Lt(-4)));
  EXPECT_NEAR(pitch_hz(between(song.sound, 0.70, 0.75)), 667, 5);  // The harmonic stack.
  EXPECT_THAT(complaint([] { song_called("zebrafinch"); }),
              HasSubstr("did you mean 'zebra-finch'"));
}

}  // namespace
}  // namespace syrinx::test::transducer_test
