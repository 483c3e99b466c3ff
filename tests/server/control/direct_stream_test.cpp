// The direct path in the daemon: from a stream and from the card, and in the record.
#include "analysis/record/replay.hpp"
#include "server/dsp/uniform_draw.hpp"
#include "server/record/record_writer.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/microphone.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::direct_stream_test {
namespace {

constexpr std::size_t block_frames = 96;

Message set(const char* key, Argument value) { return {"/voice/a/set", {key, std::move(value)}}; }

/// `before` is told each block's number, and says whether it arrives.
void stream(SimulatedDaemon& daemon, const Signal& sound, double from_s, double ppm = 0,
            const std::function<bool(std::size_t)>& before = {}) {
  for (std::size_t first = 0; first < sound.frames(); first += block_frames) {
    daemon.run_until(from_s + static_cast<double>(first) / sound.rate / (1 + ppm * 1e-6));
    if (!before || before(first / block_frames))
      daemon.send(block("/voice/a/stream", sound.slice(first, block_frames),
                        static_cast<std::int64_t>(first)));
  }
}

TEST(DirectStream, IsItsInputDelayedWhateverTheOrderOfItsBlocks) {
  SimulatedDaemon daemon;
  daemon.send(set("path", "direct"));
  const Signal song = stacks(0.5);
  stream(daemon, song, 0.1, 0, [&](std::size_t number) {
    if (number % 10 == 7)
      daemon.send(block("/voice/a/stream", song.slice((number - 2) * block_frames, block_frames),
                        static_cast<std::int64_t>((number - 2) * block_frames)));
    return number % 10 != 5;
  });
  daemon.run_until(0.7);
  const nlohmann::json voice = daemon.status()["voices"][0];
  EXPECT_EQ(voice["direct"]["delay_ms"], 1.5);
  EXPECT_EQ(voice["direct"]["concealed_frames"], 0);
  const Wave played =
      Wave(daemon.left)
          .subspan(voice["stream"]["start_index"].get<std::size_t>() + 72, song.frames());
  EXPECT_TRUE(std::ranges::equal(played, song.samples));
}

TEST(DirectStream, LossIsCoveredWithoutAClickAndCounted) {
  SimulatedDaemon daemon;
  daemon.send(set("path", "direct"));
  stream(daemon, whistle(530, 1), 0.1, 0,
         [](std::size_t number) { return number != 100 && (number < 300 || number >= 315); });
  daemon.run_until(1.2);
  EXPECT_LT(roughness(between(daemon.left, 0.13, 1.2)), 0.002);
  EXPECT_GT(rms(between(daemon.left, 0.312, 0.318)), 0.055);
  EXPECT_EQ(peak(between(daemon.left, 1.135, 1.2)), 0);
  EXPECT_EQ(daemon.count("gaps"), 2);
  EXPECT_EQ(daemon.status()["voices"][0]["direct"]["concealed_frames"], 16 * block_frames);
  EXPECT_THAT(daemon.log(), HasSubstr("gap: 96 input frames"));
}

TEST(DirectStream, DriftIsTakenUpWithinACentAndWithoutAClick) {
  for (const double ppm : {-400, 400}) {
    SimulatedDaemon daemon;
    daemon.send(set("path", "direct"));
    stream(daemon, whistle(500, 8), 0.1, ppm);
    EXPECT_LT(roughness(between(daemon.left, 0.13, 8)), 0.0001);
    for (int tenth = 2; tenth < 78; tenth += 2)
      ASSERT_NEAR(cents(pitch_hz(between(daemon.left, tenth / 10.0, tenth / 10.0 + 0.2)), 500), 0,
                  1)
          << tenth;
    const nlohmann::json direct = daemon.status()["voices"][0]["direct"];
    EXPECT_EQ(direct["sound_jumps"], 0);
    EXPECT_EQ(direct["concealed_frames"], 0);
  }
}

TEST(DirectStream, AfterADropoutItCrossfadesBackToItsDelayAndBendsNoPitch) {
  SimulatedDaemon daemon;
  daemon.send(set("path", "direct"));
  daemon.send(set("stream_delay_ms", 30));
  daemon.drop_out(0.5, 0.007);
  stream(daemon, whistle(500, 2), 0.1);
  EXPECT_LT(roughness(between(daemon.left, 0.15, 2)), 0.002);
  EXPECT_GT(daemon.status()["voices"][0]["direct"]["sound_jumps"], 0);
  EXPECT_NEAR(cents(pitch_hz(between(daemon.left, 1.2, 2)), 500), 0, 1);
}

TEST(DirectStream, ANewTakeAtAnotherRateFollowsTheLast) {
  SimulatedDaemon daemon;
  daemon.send(set("path", "direct"));
  stream(daemon, whistle(500, 0.2), 0.1);
  stream(daemon, whistle(700, 0.3, 32000), 0.3);
  EXPECT_NEAR(cents(pitch_hz(between(daemon.left, 0.35, 0.6)), 700), 0, 1);
  EXPECT_LT(roughness(between(daemon.left, 0.13, 0.6)), 0.01);
}

TEST(DirectCard, PlaysItsInputAfter60FramesAndNothingThatIsNoNumber) {
  Simulation simulation{.inputs = 1, .heard = stacks(0.3).samples};
  simulation.policy.named["a"] = VoiceSettings({{"path", "direct"}, {"input_sound", 1.0}});
  std::vector<float> wanted = simulation.heard;
  simulation.heard[3000] = NAN;
  simulation.heard[4000] = INFINITY;
  wanted[3000] = wanted[4000] = 0;
  SimulatedDaemon daemon(simulation);
  daemon.run_until(0.31);
  EXPECT_TRUE(std::ranges::equal(Wave(daemon.left).subspan(60, wanted.size()), wanted));
}

TEST(DirectCard, AHowlRaisesAnAlarmThatSettingTheGainClears) {
  Simulation simulation{.inputs = 1, .heard = whistle(2000, 0.08, 48000, 0.9).samples};
  simulation.policy.named["a"] = VoiceSettings({{"path", "direct"}, {"input_sound", 1.0}});
  SimulatedDaemon daemon(simulation);
  daemon.run_until(0.2);
  EXPECT_THAT(daemon.log(), HasSubstr("ALARM: voice a: it has howled"));
  EXPECT_EQ(daemon.status()["voices"][0]["direct"]["howl_cut_db"], 20);
  daemon.send(set("gain_db", -10));
  daemon.run_until(0.21);
  EXPECT_EQ(daemon.status()["voices"][0]["direct"]["howl_cut_db"], 0);
}

class DirectRecord : public testing::TestWithParam<std::tuple<std::string, bool>> {};

INSTANTIATE_TEST_SUITE_P(Modes, DirectRecord,
                         testing::Combine(testing::Values("continuous", "bouts"), testing::Bool()));

/// Two bouts in a cage's hiss, the first with a sound that passes for feedback.
Signal a_day() {
  const Signal pause = whistle(0, 2.5);
  Signal day = pause + stacks(0.5) + whistle(2000, 0.09, 48000, 2) + pause + pause + stacks(0.8) +
               whistle(0, 0.5);
  for (std::size_t i = 0; i < day.samples.size(); ++i)
    day.samples[i] += static_cast<float>(2e-4 * (uniform_draw(1, i) - 0.5));
  return day;
}

TEST_P(DirectRecord, ReplaysToTheBitAfterLossTrialsAndChangesOfSetting) {
  const auto [mode, from_card] = GetParam();
  const Folder folder;
  write_sound(folder / "call.wav", whistle(4000, 0.3, 32000).samples, 32000);
  const Config config = experiment_config(folder, R"(
      duration_ms = 30
      refractory_ms = 45
      alteration = [{shift_cents = -150, gain_db = -3}, {stimulus = "call.wav"}, {path = "model"}, {delay_ms = 20}]
      [voice.a]
      path = "direct"
      shift_cents = 40)");
  const Signal day = a_day();
  Path record;
  {
    RecordWriter writer({folder / "records", 600, mode, 0.1, 0.1}, {}, {});
    record = writer.folder();
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    simulation.records = true;
    if (from_card) {
      simulation.inputs = 1;
      simulation.heard = day.samples;
      simulation.policy.named["a"].input_sound = 1;
    }
    SimulatedDaemon daemon(simulation);
    stream(daemon, day, 0, 200, [&](std::size_t number) {
      if (number == 2000) daemon.send(set("delay_ms", 400));
      if (number == 4100) daemon.send(set("gain_db", -4));
      if (number == 4200) daemon.send(set("direct_delay_ms", "model"));
      EXPECT_EQ(number % 100 == 0 ? writer.flush() : "", "");
      return !from_card && number % 37 != 20;
    });
    daemon.shut_down();
    daemon.run_until(day.seconds() + 0.1);
  }
  const Replay result = replay(record);
  ASSERT_EQ(result.runs.size(), 1);
  EXPECT_THAT(result.runs[0].damage, IsEmpty());
  EXPECT_EQ(result.runs[0].differing, 0) << result.runs[0].first_difference.value_or(0);
  EXPECT_GT(result.runs[0].frames, 48000);
  EXPECT_EQ(result.runs[0].frames < 48000 * 4, mode == "bouts");
  EXPECT_GE(logged(record, "howl").size(), 2);
  EXPECT_EQ(logged(record, "direct_delay").at(0)["ms"], 1.25);

  const std::vector<nlohmann::json> trials = logged(record, "trial");
  const auto played = std::ranges::find_if(
      trials, [](const nlohmann::json& trial) { return trial.contains("stimulus"); });
  ASSERT_NE(played, trials.end());
  const nlohmann::json& stimulus = played->at("stimulus");
  EXPECT_EQ(stimulus["file"], "call.wav");
  EXPECT_EQ(run({"cmp", folder / "call.wav",
                 record / "stimuli" / (stimulus["sha256"].get<std::string>() + ".wav")})
                .code,
            0);
  std::filesystem::remove(record / stimulus["copy"].get<std::string>());
  EXPECT_GT(replay(record).runs[0].differing, 0);
}

TEST(DirectStream, APathThatIsSetLaterReplaysToo) {
  const Folder folder;
  {
    RecordWriter writer({folder / "records"}, {}, {});
    SimulatedDaemon daemon({.record_sink = &writer, .records = true});
    stream(daemon, stacks(0.6, 44100), 0, 0, [&](std::size_t number) {
      if (number == 70) daemon.send_for(0.171, {set("path", "direct"), set("shift_cents", 100)});
      if (number == 200) daemon.send(set("path", "model"));
      return true;
    });
    daemon.shut_down();
    daemon.run_until(0.7);
  }
  const ReplayedRun run = replay(Path(folder / "records")).runs.at(0);
  EXPECT_GT(run.frames, 28000);
  EXPECT_EQ(run.differing, 0);
}

}  // namespace
}  // namespace syrinx::test::direct_stream_test
