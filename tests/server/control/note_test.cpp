// `note`: in tune, level and with no click.
#include "tests/support/expect.hpp"
#include "tests/support/measure.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::note_test {
namespace {

class Notes : public testing::Test {
 protected:
  /// What is played in the next fifth of a second.
  std::vector<float> after(const Message& message) {
    const std::size_t first = daemon.left.size();
    daemon.send(message);
    daemon.run_until(now_s += 0.2);
    return {daemon.left.begin() + static_cast<std::ptrdiff_t>(first), daemon.left.end()};
  }
  std::vector<float> note(float number, float velocity) {
    return after({"/voice/a/note", {number, velocity}});
  }
  static double level_db(Wave sound) { return 20 * std::log10(rms(sound.last(7200))); }
  static double cents_off(Wave sound, double number) {
    return cents(pitch_hz(sound.last(7200), 48000), 440 * std::exp2((number - 69) / 12));
  }

  SimulatedDaemon daemon;
  double now_s = 0;
};

TEST_F(Notes, AreInTuneAndLevelOverFourOctaves) {
  for (int number = 48; number <= 96; number += 3) {
    const std::vector<float> sound = note(static_cast<float>(number), 127);
    EXPECT_NEAR(cents_off(sound, number), 0, 2) << number;
    EXPECT_NEAR(level_db(sound), -26, 1.5) << number;
  }
  EXPECT_NEAR(level_db(note(80.5F, 64)), -26 + 40 * std::log10(64.0 / 127), 1);
  EXPECT_EQ(daemon.count("clamps"), 0);
}

TEST_F(Notes, RiseAndFallOverMilliseconds) {
  const std::vector<float> sound = note(93, 100);
  const double steady = peak(Wave(sound).last(4800));
  EXPECT_LT(peak(sound), 1.1 * steady);
  EXPECT_LT(peak(Wave(sound).subspan(onset(sound), 96)), 0.4 * steady);
  const std::vector<float> end = note(93, 0);
  EXPECT_GT(peak(Wave(end).subspan(192, 48)), 0.3 * steady);
  EXPECT_LT(peak(Wave(end).subspan(360, 48)), 0.35 * steady);
  EXPECT_LT(peak(Wave(end).subspan(2400)), 1e-5);
}

TEST_F(Notes, TheEndOfAReplacedNoteLeavesTheNextOneSounding) {
  note(80, 100);
  note(84, 100);
  EXPECT_NEAR(cents_off(note(80, 0), 84), 0, 2);
  note(84.5F, 100);
  EXPECT_LT(level_db(note(84, 0)), -100);
}

TEST_F(Notes, LeaveAGeneratorAtItsOwnLevel) {
  const double own_db = level_db(after({"/voice/a/sing", {"ellipse"}}));
  for (const float velocity : {0.0F, 20.0F}) {
    note(60, 20);
    note(60, velocity);
    EXPECT_NEAR(level_db(after({"/voice/a/sing", {"ellipse"}})), own_db, 0.5) << velocity;
  }
}

TEST_F(Notes, AHeldGainScalesThemAndOutlastsThem) {
  const double plain_db = level_db(after({"/voice/a/pitch", {900}}));
  const double note_db = level_db(note(60, 100));
  EXPECT_NEAR(level_db(after({"/voice/a/gain", {0.5F}})), note_db - 6.02, 0.3);
  note(60, 0);
  EXPECT_NEAR(level_db(after({"/voice/a/pitch", {900}})), plain_db - 6.02, 0.1);
  note(128, 1);
  EXPECT_THAT(daemon.errors(), HasSubstr("expected a note from 0 to 127, got 128"));
}

}  // namespace
}  // namespace syrinx::test::note_test
