// The gate in a microphone's first seconds, before its floor's memory is full.
#include <cmath>
#include <numbers>
#include <random>

#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::sound_gate_test {
namespace {

double tone(double hz, double t) { return std::sin(2 * std::numbers::pi * hz * t); }

/// Notes of 70 ms with pauses of 40, the first at `first_s`.
std::vector<float> copy_in(const Contour& room, double first_s, double level) {
  const auto sound = [&](double t) {
    const bool sings = t >= first_s && std::fmod(t - first_s, 0.11) < 0.07;
    return level * (room(t) + (sings ? tone(3000, t) : 0));
  };
  return sung(sampled("sound", {sound}, first_s + 0.44, 44100));
}

void expect_notes_and_pauses(Wave copy, double first_s, double level) {
  for (const double start_s : {first_s, first_s + 0.11, first_s + 0.22}) {
    EXPECT_GT(rms(between(copy, start_s + 0.007, start_s + 0.017)), level / 3) << start_s;
    EXPECT_LT(peak(between(copy, start_s + 0.09, start_s + 0.11)), level / 1000) << start_s;
  }
}

TEST(SoundGate, IsRightFromTheFirstSyllableAtAnyFloor) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss(0, 0.05);
  const Contour room = [&](double t) { return hiss(random) + 0.2 * tone(50, t); };
  for (const double level : {0.01, 0.1, 0.4}) {
    for (const double first_s : {0.0, 0.012, 0.035, 0.5}) {
      SCOPED_TRACE(testing::Message() << level << " from " << first_s);
      const std::vector<float> copy = copy_in(room, first_s, level);
      expect_notes_and_pauses(copy, first_s, level);
      if (first_s > 0) {
        EXPECT_EQ(peak(between(copy, 0, first_s)), 0);
      }
    }
  }
}

TEST(SoundGate, AClipThatBeginsJustBeforeAHarshCallKeepsIt) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss;
  const auto call = [&](double t) {
    return t < 0.005 ? 0.001 * hiss(random) : 0.1 * (hiss(random) + tone(3000, t));
  };
  const std::vector<float> copy = sung(sampled("sound", {call}, 0.2, 44100));
  for (int ms = 20; ms < 200; ms += 20)
    EXPECT_GT(rms(between(copy, ms / 1000.0, (ms + 20) / 1000.0)), 0.02) << ms;
}

TEST(SoundGate, AWhineIsTheFloorAfterTheFirstPause) {
  expect_notes_and_pauses(copy_in([](double t) { return 0.1 * tone(900, t); }, 0.1, 0.3), 0.21,
                          0.3);
}

TEST(SoundGate, ACardsFirstZerosAreNotTheFloor) {
  std::mt19937 random(1);
  std::normal_distribution<double> hiss(0, 0.05);
  expect_notes_and_pauses(copy_in([&](double t) { return t < 0.1 ? 0 : hiss(random); }, 0.3, 0.3),
                          0.3, 0.3);
}

}  // namespace
}  // namespace syrinx::test::sound_gate_test
