// A voice shares its SIMD vectors with others, and must not be able to tell.
#include "server/dsp/voice_bank.hpp"

#include "server/dsp/denormals.hpp"
#include "server/engine/settings.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::voice_bank_test {
namespace {

constexpr Ramp two_source_moment{{-0.15F, -0.1F, 1, -0.2F, -2, 1}, {}, true};
constexpr Ramp rough_duet{
    {-0.15F, -0.1F, 1, -0.2F, -2, 1, 0.1F, 0.2F, 2000, 5}, {0, 0, 0, 0, 0, 0, 0, 0, 1}, true};

std::vector<float> listen(VoiceBank& bank, std::size_t voice, std::size_t tile) {
  std::vector<float> sound;
  while (sound.size() < 2240) {
    bank.integrate(voice / group_lanes, 0, tile);
    bank.filter(voice / group_lanes, tile);
    Tile own{};
    bank.read(voice, own);
    sound.insert(sound.end(), own.begin(), own.begin() + static_cast<std::ptrdiff_t>(tile));
  }
  return sound;
}

void expect_independence(const Ramp& ramp, const VoiceSettings& own = {}) {
  for (const Kernels& kernels : supported_kernels()) {
    VoiceBank alone(1, 48000, kernels);
    alone.open(0, own.voicing());
    alone.aim(0, ramp);
    const std::vector<float> expected = listen(alone, 0, tile_frames);
    ASSERT_GT(peak(expected), 0.01);

    for (const std::size_t voice : {32, 37, 53, 63}) {
      VoiceBank crowd(64, 48000, kernels);
      for (std::size_t other = 0; other < 64; ++other) {
        const double length = 1 + static_cast<double>(other % 32) / 4;
        crowd.open(other, VoiceSettings({{"preset", other % 3 == 0 ? "sitt2010" : "gardner2001"},
                                         {"model", std::string(model_facts[other % 4].name)},
                                         {"trachea_cm", length},
                                         {"gamma", 50000.0}})
                              .voicing());
        crowd.aim(other, {{-1, -12, 1000, -1, 1, 1000, 1, 1, 12000, 20}, {}, true});
      }
      listen(crowd, voice, tile_frames);  // The lane has had another tenant.
      crowd.open(voice, own.voicing());
      crowd.aim(voice, ramp);
      EXPECT_EQ(listen(crowd, voice, 7), expected) << kernels.target << ", voice " << voice;
    }
  }
}

TEST(VoiceBank, NeighboursAndTilesChangeNoBit) {
  expect_independence(two_source_moment);
  expect_independence(rough_duet);
  for (const char* model : {"tonal", "flapping", "physical"})
    expect_independence(rough_duet, VoiceSettings({{"model", model}, {"tract", "tubes"}}));
}

/// The width of a group chooses its loops, and a second source that rests is left out.
TEST(VoiceBank, TheNumberOfNeighboursAndTheirSourcesChangeNoBit) {
  constexpr Ramp solo{{-0.15F, -0.1F, 1, resting_alpha, resting_beta, 0}, {}, true};
  const auto sing = [&](const Kernels& kernels, std::size_t voices, const Ramp& others) {
    const DenormalsOff denormals_off;
    VoiceBank bank(voices, 48000, kernels);
    for (std::size_t voice = 0; voice < voices; ++voice) {
      bank.open(voice, VoiceSettings().voicing());
      bank.aim(voice, voice == 0 ? solo : others);
    }
    std::vector<float> sound;
    for (const Ramp& ramp : {solo, solo, rough_duet, solo, two_source_moment}) {
      bank.aim(0, ramp, 3);
      std::ranges::copy(listen(bank, 0, tile_frames), std::back_inserter(sound));
    }
    return sound;
  };
  for (const Kernels& kernels : supported_kernels()) {
    const std::vector<float> expected = sing(kernels, group_lanes, two_source_moment);
    ASSERT_GT(peak(expected), 0.01);
    for (const std::size_t voices : {1, 3, 5, 9, 17, 32}) {
      EXPECT_EQ(sing(kernels, voices, solo), expected) << kernels.target << ", " << voices;
      EXPECT_EQ(sing(kernels, voices, rough_duet), expected) << kernels.target << ", " << voices;
    }
  }
}

/// A neighbour with noise keeps the whole group computed.
TEST(VoiceBank, ToStandStillOrToRestChangesNoBit) {
  constexpr Ramp muted{{-0.15F, -0.1F, 0, resting_alpha, resting_beta, 0}, {}, true};
  const auto sing = [&](const Kernels& kernels, std::size_t voices, const Ramp& others) {
    const DenormalsOff denormals_off;
    VoiceBank bank(voices, 48000, kernels);
    for (std::size_t voice = 0; voice < voices; ++voice) {
      bank.open(voice, VoiceSettings().voicing());
      if (voice > 0) bank.aim(voice, others);
    }
    std::vector<float> sound;
    for (const Ramp& ramp : {Ramp{}, muted, Ramp{}, two_source_moment, Ramp{}, two_source_moment}) {
      bank.integrate(0, 0, 11);
      bank.aim(0, ramp, 5);
      bank.integrate(0, 11, tile_frames);
      bank.filter(0, tile_frames);
      Tile turn{};
      bank.read(0, turn);
      sound.insert(sound.end(), turn.begin(), turn.end());
      for (int part = 0; part < (ramp.audible ? 2 : 120); ++part)
        std::ranges::copy(listen(bank, 0, tile_frames), std::back_inserter(sound));
    }
    return sound;
  };
  for (const Kernels& kernels : supported_kernels()) {
    const std::vector<float> expected = sing(kernels, 2, rough_duet);
    ASSERT_GT(peak(expected), 0.01);
    for (const std::size_t voices : {1, 7, 32})
      EXPECT_TRUE(sing(kernels, voices, Ramp{}) == expected) << kernels.target << ", " << voices;
  }
}

TEST(VoiceBank, NeighboursThatComeAndGoChangeNoBit) {
  for (const Kernels& kernels : supported_kernels()) {
    VoiceBank alone(1, 48000, kernels);
    VoiceBank visited(group_lanes, 48000, kernels);
    for (VoiceBank* bank : {&alone, &visited}) {
      bank->open(0, VoiceSettings().voicing());
      bank->aim(0, rough_duet);
    }
    for (const std::size_t other : {few_voices - 1, few_voices, group_lanes - 1}) {
      visited.open(other, VoiceSettings().voicing());
      visited.aim(other, two_source_moment);
      EXPECT_EQ(listen(visited, 0, tile_frames), listen(alone, 0, tile_frames)) << kernels.target;
      visited.close(other);
      EXPECT_EQ(listen(visited, 0, tile_frames), listen(alone, 0, tile_frames)) << kernels.target;
    }
  }
}

TEST(VoiceBank, ARampThatWaitsSoundsAsOneAimedAtItsFrame) {
  for (const Kernels& kernels : supported_kernels()) {
    for (const char* model : {"normal-form", "tonal"}) {
      VoiceBank prompt(1, 48000, kernels);
      VoiceBank ahead(group_lanes, 48000, kernels);
      const Voicing voicing = VoiceSettings({{"model", model}, {"tract", "full"}}).voicing();
      constexpr std::size_t voice = group_lanes - 1;
      prompt.open(0, voicing);
      ahead.open(voice, voicing);
      Tile expected{};
      for (std::size_t wait = 0; wait < tile_frames; ++wait) {
        const Ramp& ramp = wait % 3 == 0 ? two_source_moment : rough_duet;
        prompt.integrate(0, 0, wait);
        prompt.aim(0, ramp);
        prompt.integrate(0, wait, tile_frames);
        prompt.filter(0, tile_frames);
        prompt.read(0, expected);

        Tile sound{};
        ahead.aim(voice, ramp, static_cast<Frame>(wait));
        ahead.integrate(0, 0, 5);
        ahead.integrate(0, 5, tile_frames);
        ahead.filter(0, tile_frames);
        ahead.read(voice, sound);
        ASSERT_EQ(sound, expected) << kernels.target << ", " << model << ", after " << wait;
      }
      EXPECT_GT(peak(expected), 0.001);
    }
  }
}

}  // namespace
}  // namespace syrinx::test::voice_bank_test
