// A microphone and a loudspeaker in a simulated room.
#include <filesystem>
#include <random>

#include "server/engine/offline_voice.hpp"
#include "server/sound_files/sound_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/microphone.hpp"

namespace syrinx::test::howl_test {
namespace {

struct Alarms final : EngineSink {
  void on_event(Slot /*voice*/, const Event& event) override {
    if (const auto* howl = std::get_if<event::Howl>(&event.what)) {
      stages.push_back(howl->stage);
      cut_db = howl->cut_db;
    }
  }
  std::vector<HowlStage> stages;
  double cut_db = 0;
};

struct Room {
  double loop_db;
  std::size_t delay;
  std::size_t echoes;
  double shift_cents, ceiling_db;
};

/// What the loudspeaker plays. The microphone has a faint hiss, and clips at full scale.
std::vector<float> played_in(const Room& room, Alarms& alarms) {
  constexpr std::size_t block = 48;
  std::mt19937 random(1);
  std::uniform_real_distribution<float> any(-1, 1);
  std::vector<std::pair<std::size_t, double>> paths{{room.delay, from_decibels(room.loop_db)}};
  for (std::size_t i = 1; i <= room.echoes; ++i)
    paths.emplace_back(
        room.delay + 97 * i + random() % 90,
        0.3 * paths[0].second * any(random) * std::exp(-0.2 * static_cast<double>(i)));

  OfflineVoice voice(
      VoiceSettings(
          {{"path", "direct"}, {"shift_cents", room.shift_cents}, {"ceiling_db", room.ceiling_db}}),
      48000, 48000, supported_kernels().front(), {.observer = &alarms});
  std::vector<float> played;
  for (Signal heard = steady("sound", {0}, 0.001, 48000); played.size() < 96000;) {
    for (std::size_t i = 0; i < block; ++i) {
      double sum = 1e-3 * any(random);
      for (const auto& [delay, gain] : paths)
        sum += played.size() + i >= delay ? gain * played[played.size() + i - delay] : 0;
      heard.samples[i] = std::clamp(static_cast<float>(sum), -1.0F, 1.0F);
    }
    std::ranges::copy(voice.render(heard), std::back_inserter(played));
  }
  return played;
}

TEST(Howl, IsCutWithin100MsOfReachingTheCeilingAndStaysDown) {
  for (const Room& room : {Room{2, 240, 0, 0, -3},
                           {1, 200, 12, 0, -3},
                           {6, 240, 12, 0, -12},
                           {12, 1500, 12, 0, -3},
                           {6, 300, 12, 100, -12},
                           {6, 300, 12, -100, -3},
                           {15, 100, 12, 100, -20}}) {
    SCOPED_TRACE(testing::Message() << room.loop_db << " dB, " << room.delay << " frames, "
                                    << room.shift_cents << " cents");
    Alarms alarms;
    const std::vector<float> played = played_in(room, alarms);
    const double ceiling = from_decibels(room.ceiling_db);
    const auto loud = std::ranges::find_if(
        played, [&](float sample) { return std::abs(sample) > 0.99 * ceiling; });
    ASSERT_NE(loud, played.end());
    EXPECT_LT(peak(between(Wave(loud, played.end()), 0.1, 2)), 0.11 * ceiling);
    EXPECT_THAT(alarms.stages, ElementsAre(HowlStage::suspected, HowlStage::confirmed));
  }
}

TEST(Howl, AStableRoomIsLeftAlone) {
  Alarms alarms;
  EXPECT_LT(peak(played_in({-6, 240, 12, 0, -3}, alarms)), 0.01);
  EXPECT_THAT(alarms.stages, IsEmpty());
}

TEST(Howl, ALoudToneOfAnothersMakingIsTestedOnceAndLetThrough) {
  Alarms alarms;
  OfflineVoice voice(VoiceSettings(SettingList{{"path", "direct"}}), 48000, 48000,
                     supported_kernels().front(), {.observer = &alarms});
  const std::vector<float> played = render_offline(whistle(2000, 2, 48000, 0.9), voice).sound;
  EXPECT_THAT(alarms.stages, ElementsAre(HowlStage::suspected, HowlStage::dismissed));
  EXPECT_NEAR(decibels(peak(between(played, 0.4, 0.45))), -3, 0.01);
}

TEST(Howl, ANoteThatEndsDuringTheTestIsNotCutForGood) {
  const auto notes = [](const std::vector<double>& lengths_s) {
    Signal song = steady("sound", {0}, 0.05, 48000);
    for (const double seconds : lengths_s)
      song = song +
             sampled("sound", {[](double t) { return 0.6 * std::sin(9000 * t + 40000 * t * t); }},
                     seconds, 48000) +
             steady("sound", {0}, 0.05, 48000);
    Alarms alarms;
    OfflineVoice voice(VoiceSettings({{"path", "direct"}, {"ceiling_db", -12.0}}), 48000, 48000,
                       supported_kernels().front(), {.observer = &alarms});
    render_offline(song, voice);
    return alarms;
  };
  EXPECT_THAT(notes({0.05, 0.2, 0.2}).stages, IsEmpty());
  const Alarms opening = notes({0.2, 0.2, 0.2, 0.2});
  EXPECT_THAT(opening.stages,
              ElementsAre(HowlStage::suspected, HowlStage::confirmed, HowlStage::lifted));
  EXPECT_EQ(opening.cut_db, 0);
}

TEST(BrokenMicrophone, ItsOffsetHumAndNoiseDoNotReachTheBird) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(-1, 1);
  for (const auto& fault : std::vector<std::function<double(double)>>{
           [](double) { return 0.5; }, [](double t) { return 0.5 * std::sin(377 * t); },
           [&](double) { return any(random); }}) {
    const Signal sound =
        sampled("sound", {fault}, 1, 48000) + steady("sound", {0}, 0.1, 48000) + whistle(2000, 0.2);
    const Rendering played =
        render_offline(sound, VoiceSettings(SettingList{{"path", "direct"}}), 48000);
    EXPECT_LT(decibels(rms(between(played.sound, 0.35, 0.99)) + 1e-9), -55);
    EXPECT_NEAR(peak(between(played.sound, 1.2, 1.3)), 0.1, 0.001);
    EXPECT_THAT(std::string(played.advice), HasSubstr("its microphone"));
  }
}

TEST(Howl, NoRecordedSongIsSuspectEvenAtFullScale) {
  const char* folder = std::getenv("SYRINX_SONGS");  // NOLINT(concurrency-mt-unsafe)
  if (folder == nullptr) GTEST_SKIP() << "SYRINX_SONGS names no folder of recorded songs";
  int songs = 0;
  for (const Path& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (file.extension() != ".wav" && file.extension() != ".cbin") continue;
    const Sound sound = read_sound(file);
    Signal song{Layout::parse("sound"), static_cast<float>(sound.rate), {}};
    for (std::size_t i = 0; i < sound.samples.size(); i += sound.channels)
      song.samples.push_back(sound.samples[i]);
    const auto scale = static_cast<float>(1 / peak(song.samples));
    for (float& sample : song.samples) sample *= scale;
    Alarms alarms;
    OfflineVoice voice(VoiceSettings(SettingList{{"path", "direct"}}), song.rate, 48000,
                       supported_kernels().front(), {.observer = &alarms});
    render_offline(song, voice);
    EXPECT_THAT(alarms.stages, IsEmpty()) << file;
    OfflineVoice driven(
        VoiceSettings({{"path", "direct"}, {"gain_db", 3.0}, {"ceiling_db", -12.0}}), song.rate,
        48000, supported_kernels().front(), {.observer = &alarms});
    render_offline(song, driven);
    // A song that opens with a long whistle is cut, until its next note shows that it is a bird.
    EXPECT_EQ(std::ranges::count(alarms.stages, HowlStage::confirmed),
              std::ranges::count(alarms.stages, HowlStage::lifted))
        << file;
    EXPECT_TRUE(alarms.stages.empty() || !file.filename().string().starts_with("zebra")) << file;
    ++songs;
  }
  EXPECT_GT(songs, 0);
}

}  // namespace
}  // namespace syrinx::test::howl_test
