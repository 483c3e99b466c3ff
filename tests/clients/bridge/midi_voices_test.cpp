// MIDI messages to notes on a pool of voices.
#include "clients/bridge/midi_voices.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace syrinx::test::midi_voices_test {
namespace {

class Midi : public testing::Test {
 protected:
  /// Each as the voice's number, the note and the velocity.
  static std::string text_of(const std::vector<Message>& notes) {
    std::string text;
    for (const Message& note : notes)
      text += fmt::format("{}:{:g}/{:.0f} ", note.address[9], std::get<float>(note.arguments[0]),
                          std::get<float>(note.arguments[1]));
    return text;
  }
  std::string after(const std::vector<std::uint8_t>& midi) { return text_of(voices.take(midi)); }

  MidiVoices voices{"m", 2, 2};
};

TEST_F(Midi, AChordSharesThePoolAndTheOldestNoteGivesWay) {
  EXPECT_EQ(after({0x90, 60, 100}), "1:60/100 ");
  EXPECT_EQ(after({0x90, 64, 90}), "2:64/90 ");
  EXPECT_EQ(after({0x90, 67, 80}), "1:67/80 ");
  EXPECT_EQ(after({0x80, 60, 64}), "");
  EXPECT_EQ(after({0x90, 64, 0}), "2:64/0 ");
  EXPECT_EQ(text_of(voices.renewals()), "1:67/80 ");
  EXPECT_EQ(text_of(voices.end_all()), "1:67/0 ");
}

TEST_F(Midi, BendBreathAndAftertouchMoveTheirOwnChannel) {
  after({0x90, 60, 100});
  after({0x91, 70, 100});
  EXPECT_EQ(after({0xE0, 0, 96}), "1:61/100 ");
  EXPECT_EQ(after({0xD1, 127}), "2:70/127 ");
  EXPECT_EQ(after({0xB1, 2, 64}), "2:70/64 ");
  EXPECT_EQ(after({0xA0, 60, 127}), "1:61/127 ");
  EXPECT_EQ(after({0x90, 60}) + after({0xF8}) + after({0xC0, 5}) + after({0xB0, 91, 1}), "");
}

TEST_F(Midi, ThePedalHoldsNotesUntilItRisesOrAllAreEnded) {
  after({0xB0, 64, 127});
  after({0x90, 60, 100});
  EXPECT_EQ(after({0x80, 60, 0}), "1:60/100 ");
  after({0x90, 62, 100});
  EXPECT_EQ(after({0xB0, 64, 0}), "1:60/0 2:62/100 ");
  EXPECT_EQ(after({0xB0, 123, 0}), "2:62/0 ");
}

TEST_F(Midi, AllNotesOffAndEachModeLiftTheKeysAndNotThePedal) {
  for (const std::uint8_t controller : std::array<std::uint8_t, 5>{123, 124, 125, 126, 127}) {
    after({0xB0, 64, 127});
    after({0x90, 60, 100});
    EXPECT_TRUE(after({0xB0, controller, 0}).ends_with(":60/100 "));
    EXPECT_TRUE(after({0xB0, 64, 0}).ends_with(":60/0 "));
  }
}

TEST_F(Midi, AllSoundOffEndsEvenWhatThePedalHoldsAndLeavesItDown) {
  after({0xB0, 64, 127});
  after({0x90, 60, 100});
  EXPECT_EQ(after({0xB0, 120, 0}), "1:60/0 ");
  after({0x90, 62, 100});
  EXPECT_EQ(after({0x80, 62, 0}), "2:62/100 ");
}

TEST_F(Midi, AResetPutsBackAllButTheVolume) {
  after({0xB0, 64, 127});
  after({0x90, 60, 127});
  after({0x80, 60, 0});
  after({0x90, 64, 127});
  EXPECT_EQ(after({0xB0, 7, 100}), "1:60/100 2:64/100 ");
  EXPECT_EQ(after({0xB0, 11, 64}), "1:60/50 2:64/50 ");
  after({0xE0, 0, 96});
  EXPECT_EQ(after({0xB0, 121, 0}), "1:60/0 2:64/100 ");
}

TEST_F(Midi, RegisteredParameterZeroIsItsChannelsBendRange) {
  after({0x90, 60, 100});
  after({0xE0, 0, 96});
  EXPECT_EQ(after({0xB0, 6, 24}), "");
  after({0xB0, 101, 0});
  after({0xB0, 100, 0});
  EXPECT_EQ(after({0xB0, 6, 12}), "1:66/100 ");
  EXPECT_EQ(after({0xB0, 38, 50}), "1:66.25/100 ");
  after({0xB0, 99, 1});
  EXPECT_EQ(after({0xB0, 6, 24}), "");
  after({0x91, 70, 100});
  EXPECT_EQ(after({0xE1, 0, 96}), "2:71/100 ");
}

TEST_F(Midi, AChannelInMonoModeKeepsToOneVoice) {
  after({0xB0, 126, 1});
  EXPECT_EQ(after({0x90, 60, 100}), "1:60/100 ");
  EXPECT_EQ(after({0x90, 64, 100}), "1:64/100 ");
  EXPECT_EQ(after({0x80, 60, 0}), "");
}

TEST_F(Midi, AKeyboardThatWentDoesNotLeaveItsPedalDown) {
  after({0xB0, 64, 127});
  voices.end_all();
  after({0x90, 60, 100});
  EXPECT_EQ(after({0x80, 60, 0}), "1:60/0 ");
}

}  // namespace
}  // namespace syrinx::test::midi_voices_test
