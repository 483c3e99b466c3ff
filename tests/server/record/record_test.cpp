// The record, against what the loudspeaker played.
#include <malloc.h>

#include <fstream>
#include <future>
#include <random>

#include "analysis/record/replay.hpp"
#include "server/record/record_writer.hpp"
#include "server/sound_files/sound_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::record_test {
namespace {

using nlohmann::json;

class Record : public testing::Test {
 protected:
  /// Runs a daemon through the script, and then lets everything close.
  void record(const std::function<void(SimulatedDaemon&)>& script, Simulation simulation = {}) {
    options.folder = folder / "record";
    writer = std::make_unique<RecordWriter>(options, WallTime(std::chrono::seconds(1800000000)),
                                            event::LogBegan{});
    path = writer->folder();
    simulation.record_sink = writer.get();
    simulation.records = true;
    {
      SimulatedDaemon daemon(simulation);
      script(daemon);
      played = daemon.left;
    }
    writer.reset();
  }

  /// In blocks of 5 ms, from 0.1 s on.
  void stream(SimulatedDaemon& daemon, const Signal& song,
              const std::function<bool(int ms)>& arrives = {}) {
    const auto size = static_cast<std::size_t>(song.rate / 200);
    for (std::size_t first = 0; first < song.frames(); first += size) {
      const auto ms = static_cast<int>(first / size * 5);
      daemon.run_until(0.1 + ms / 1000.0);
      if (!arrives || arrives(ms))
        daemon.send(
            block("/voice/a/stream", song.slice(first, size), static_cast<std::int64_t>(first)));
      ASSERT_EQ(ms % 200 == 0 ? writer->flush() : "", "");
    }
  }

  /// All the files of one kind, each put at its own first frame.
  [[nodiscard]] std::vector<float> joined(const std::string& holds) const {
    std::vector<float> all;
    for (const json& file : logged(path, "file")) {
      if (file["holds"] != holds) continue;
      const Sound sound = read_sound(path / file["path"].get<std::string>());
      all.resize(file["first"].get<std::size_t>() * sound.channels);
      all.insert(all.end(), sound.samples.begin(), sound.samples.end());
    }
    return all;
  }

  void expect_identical_replay(std::size_t runs = 1) const {
    const Replay again = replay(path);
    EXPECT_THAT(again.doubts, IsEmpty());
    ASSERT_EQ(again.runs.size(), runs);
    for (const ReplayedRun& run : again.runs) {
      EXPECT_THAT(run.damage, IsEmpty());
      EXPECT_GT(run.frames, 4800);
      EXPECT_EQ(run.differing, 0) << run.folder << " from " << run.first_difference.value_or(0);
    }
  }

  Folder folder;
  RecordOptions options;
  std::unique_ptr<RecordWriter> writer;
  Path path;
  std::vector<float> played;
};

TEST_F(Record, ReplayNoticesAnInputThatIsShort) {
  record([&](SimulatedDaemon& daemon) { stream(daemon, steady("pitch", {2000}, 0.3)); });
  expect_identical_replay();
  const Path input = path / "0001-a/input0001-000000000000000.wav";
  write_sound(input, std::vector<float>(200), 1000);
  EXPECT_THAT(replay(path).runs.at(0).damage,
              ElementsAre(HasSubstr("has 200 frames, and the log says 300")));
}

TEST_F(Record, LogSaysWhatWasAppliedAsMeasuredInItsAudio) {
  const Config config = experiment_config(folder, R"(until = "syllable"
      catch_share = 0.2
      refractory_ms = 25
      alteration = [{shift_cents = 100}, {shift_cents = -100}, {gain_db = -9}, {delay_ms = 12.5}]
      phase = [{kind = "ramp", trials = 10}, {kind = "hold"}])");
  const Signal song = syllables(std::vector<float>(24, 2500));
  record([&](SimulatedDaemon& daemon) { stream(daemon, song); }, configured(config));
  const std::vector<float> audio = joined("audio");
  EXPECT_TRUE(audio == played);

  const std::vector<float> plain = sung(song);
  const Wave reference = between(plain, 0.075, 0.098);
  const std::vector<json> trials = logged(path, "trial");
  ASSERT_EQ(trials.size(), 24);
  for (const json& trial : trials) {
    const json& added = trial["added"];
    const Wave sound = Wave(audio).subspan(trial["frame"].get<std::size_t>());
    const Wave steady_part = between(sound, 0.035, 0.058);
    EXPECT_NEAR(cents(pitch_hz(steady_part), pitch_hz(reference)), added.value("shift_cents", 0.0),
                1)
        << trial;
    EXPECT_NEAR(decibels(rms(steady_part) / rms(reference)), added.value("gain_db", 0.0), 0.5)
        << trial;
    // Once the crossfade into a delay is over, there is silence until the note's start comes round.
    const double resumes_ms = 6 + static_cast<double>(onset(between(sound, 0.006, 0.03))) / 48;
    EXPECT_NEAR(resumes_ms, std::max(added.value("delay_ms", 0.0), 6.0), 0.4) << trial;
    EXPECT_EQ(added.empty(), trial["catch"].get<bool>());
  }
  EXPECT_EQ(trials[0]["time"],
            fmt::format("2027-01-15T08:00:00.{:06}Z", trials[0]["frame"].get<long>() * 1000 / 48));
  expect_identical_replay();
}

TEST_F(Record, ReplayIsBitIdenticalThroughGeneratorsAndModels) {
  record([](SimulatedDaemon& daemon) {
    daemon.send({"/voice/a/set", {"shift_cents", 50}});
    for (int i = 0; i < 4; ++i) {
      daemon.send({"/voice/a/sing", {i % 2 == 0 ? "cpg" : "ellipse"}});
      daemon.run_until(0.2 * i + 0.1);
      daemon.send({"/voice/a/set", {"model", std::string(model_facts[(i + 1) % 4].name)}});
      daemon.run_until(0.2 * i + 0.2);
    }
  });
  EXPECT_GT(rms(played), 0.01);
  EXPECT_EQ(logged(path, "sing").size(), 4);
  expect_identical_replay();
}

TEST_F(Record, ReplayIsBitIdenticalAfterLossesXrunsAndChangesOfSetting) {
  options.rotate_s = 0.4;
  const Signal rig = rig_recording({.rate = 8000});
  const Config config = experiment_config(
      folder,
      "duration_ms = 33.3\nrefractory_ms = 20\nalteration = {shift_cents = -70, delay_ms = 9, "
      "trachea_cm = 2.4}\ntrigger.after_onset_ms = 31");
  const SettingList changes{{"shift_cents", 37.0},  {"delay_ms", 21.0},
                            {"preset", "sitt2010"}, {"mask_db", -41.0},
                            {"gain_db", -3.3},      {"trachea_cm", 3.0},
                            {"mute", "right"},      {"preset", "zebra-finch"},
                            {"beta_offset", -0.01}, {"ceiling_db", -30.0}};
  Simulation simulation = configured(config);
  simulation.card_ppm = 300;
  simulation.policy.named["a"] = VoiceSettings(rig_calibration());
  std::mt19937 random(1);
  int lost_frames = 0;
  record(
      [&](SimulatedDaemon& daemon) {
        daemon.drop_out(0.9, 0.004);
        stream(daemon, rig, [&](int ms) {
          if (ms % 110 == 55 && ms < 1100) {
            const request::Set& set = changes[ms / 110];
            daemon.send_for(0.1 + (ms + 3.01) / 1000,
                            {{"/voice/a/set", {set.key, to_string(set.value)}}});
          }
          return random() % 12 != 0 && (ms < 700 || ms > 740);
        });
        daemon.send({"/voice/a/gesture", {-0.15F, -50}});
        daemon.run_until(1.8);
        lost_frames = daemon.count("lost_frames");
        daemon.send({"/voice/a/stop", {}});
        daemon.send({"/voice/a/pitch", {900}});
        daemon.run_until(2);
      },
      simulation);

  int logged_frames = 0;
  for (const json& gap : logged(path, "gap")) logged_frames += gap["input_frames"].get<int>();
  EXPECT_GT(lost_frames, 500);
  EXPECT_EQ(logged_frames, lost_frames);
  EXPECT_EQ(logged(path, "set").size(), changes.size());
  EXPECT_EQ(logged(path, "clamp").size(), 1);
  EXPECT_EQ(logged(path, "xrun").at(0)["frame"], 43200);
  EXPECT_GT(logged(path, "trial").size(), 3);
  EXPECT_EQ(logged(path, "settings").at(1)["settings"]["delay_ms"],
            21);  // Each log says what is in force.
  expect_identical_replay(2);

  // The check can fail.
  const Path log = path / "log-000001.jsonl";
  std::string text = read_text(log);
  text.replace(text.find("\"value\":37"), 10, "\"value\":38");
  std::ofstream(log) << text;
  EXPECT_GT(replay(path).runs.at(0).differing, 1000);
}

TEST_F(Record, KeepsRawInputsByEveryWayIn) {
  const Signal rig = rig_recording({.rate = 48000}).slice(0, 24000);
  record([&](SimulatedDaemon& daemon) { stream(daemon, rig, [](int ms) { return ms != 200; }); });
  std::vector<float> with_a_hole = rig.samples;
  std::fill_n(&with_a_hole[std::size_t{9600} * 4], 240 * 4, 0);
  EXPECT_TRUE(joined("input") == with_a_hole);
  EXPECT_EQ(logged(path, "file").back()["layout"], rig.layout.text());
  const Path first = path;

  record([&](SimulatedDaemon& daemon) {
    for (std::size_t at = 0; at < rig.frames(); at += 100)
      daemon.send(block("/voice/a/render", rig.slice(at, 100), static_cast<std::int64_t>(at)));
  });
  EXPECT_NE(path, first);  // Although it began in the same second.
  EXPECT_TRUE(joined("input") == rig.samples);
  EXPECT_TRUE(joined("audio") == sung(rig));
  expect_identical_replay();

  Simulation wired;
  wired.inputs = 4;
  wired.heard = rig.samples;
  wired.policy.named["a"].input_sound = 1;
  record([](SimulatedDaemon& daemon) { daemon.run_until(0.499); }, wired);
  EXPECT_TRUE(joined("input") == rig.channel(Channel::sound));
  expect_identical_replay();
}

TEST_F(Record, ByBoutsKeepsTheSongWithItsPreRollAndNoMore) {
  options = {"", 600, "bouts", 0.25, 0.1};
  record([&](SimulatedDaemon& daemon) { stream(daemon, syllables({0, 900, 900, 0, 0, 3000, 0})); });
  std::vector<double> starts_s;
  std::vector<double> lengths_s;
  for (const json& file : logged(path, "file")) {
    if (file["holds"] != "audio") continue;
    starts_s.push_back(file["first"].get<double>() / 48000);
    lengths_s.push_back(read_sound(path / file["path"].get<std::string>()).seconds());
  }
  EXPECT_THAT(starts_s,
              testing::Pointwise(testing::DoubleNear(0.025), {0.751 - 0.25, 2.151 - 0.25}));
  EXPECT_THAT(lengths_s, testing::Pointwise(testing::DoubleNear(0.045), {0.51, 0.41}));
  const std::vector<float> audio = joined("audio");
  EXPECT_NEAR(rms(audio) * std::sqrt(audio.size()), rms(played) * std::sqrt(played.size()), 1e-6);
  expect_identical_replay();
}

TEST_F(Record, KeepsALongTrialWholeAndSaysWhatTheLimitsLeftOfIt) {
  options = {"", 600, "bouts", 0.1, 0.1};
  const Config config = experiment_config(
      folder,
      "duration_ms = 900\ntrigger.on = 'osc'\nalteration = {gain_db = 20, shift_cents = 300}");
  record(
      [&](SimulatedDaemon& daemon) {
        daemon.send({"/voice/a/set", {"shift_cents", 1000}});
        daemon.send({"/voice/a/trigger", {}});
        stream(daemon, syllables({2000, 0, 0}));
      },
      configured(config));
  EXPECT_NEAR(static_cast<double>(joined("audio").size()) / 48000, 1, 0.03);
  EXPECT_EQ(logged(path, "trial").at(0)["applied"]["shift_cents"], 1200);
  const double unlimited = peak(sung(syllables({2000}), VoiceSettings({{"shift_cents", 1200.0}})));
  EXPECT_NEAR(logged(path, "trial_end").at(0)["limited_db"], decibels(unlimited) + 20 + 3, 1);
}

TEST_F(Record, ReplayNamesMissingAndShortFiles) {
  options.rotate_s = 0.2;
  record([&](SimulatedDaemon& daemon) { stream(daemon, syllables({900, 0})); });
  std::vector<Path> audio;
  for (const json& file : logged(path, "file")) {
    if (file["holds"] == "audio") audio.push_back(path / file["path"].get<std::string>());
  }
  std::filesystem::remove(audio.at(1));
  std::filesystem::resize_file(audio.at(2), 2000);
  EXPECT_THAT(replay(path).runs.at(0).damage,
              testing::IsSupersetOf({HasSubstr("is missing"), HasSubstr("is truncated"),
                                     HasSubstr("has no audio from")}));
  std::filesystem::remove(path / "log-000002.jsonl");
  EXPECT_THAT(complaint([&] { replay(path); }), HasSubstr("log-000002.jsonl is missing"));
}

TEST_F(Record, AGarbledLineOfTheLogCostsOnlyItself) {
  record([&](SimulatedDaemon& daemon) { stream(daemon, syllables({900, 0})); });
  const Path log = path / "log-000001.jsonl";
  std::string text = read_text(log);
  text.insert(text.find('\n') + 1, "{\"event\":\"ga\n");
  std::ofstream(log) << text;
  EXPECT_THAT(replay(path).damage, ElementsAre(HasSubstr("log-000001.jsonl:2: expected")));
  expect_identical_replay();
}

TEST_F(Record, KeepsATriggerThatStartedNoTrial) {
  const Config config =
      experiment_config(folder, "trigger.on = 'osc'\nduration_ms = 50\nalteration.gain_db = -6");
  record(
      [&](SimulatedDaemon& daemon) {
        for (const double time_s : {0.1, 0.12, 0.5})
          daemon.send_for(time_s, {{"/voice/a/trigger", {}}});
        daemon.run_until(0.6);
      },
      configured(config));
  EXPECT_EQ(logged(path, "trial").size(), 2);
  ASSERT_EQ(logged(path, "trigger_ignored").size(), 1);
  EXPECT_EQ(logged(path, "trigger_ignored")[0]["frame"], 5760);
}

TEST_F(Record, OverwritesNothing) {
  record([&](SimulatedDaemon& daemon) {
    std::filesystem::create_directory(path / "0001-a");
    std::ofstream(path / "0001-a/audio-000000000000064.wav") << "precious";
    daemon.send({"/voice/a/pitch", {900}});
    daemon.run_until(0.1);
    EXPECT_THAT(writer->flush(), HasSubstr("File exists"));
  });
  EXPECT_EQ(read_text(path / "0001-a/audio-000000000000064.wav"), "precious");
  EXPECT_THAT(logged(path, "lost"), Not(IsEmpty()));
}

TEST(Recorder, AStalledDiskHoldsUpNothingAndItsLossesAreLogged) {
  std::promise<void> stalled;
  std::promise<void> freed;
  std::vector<Entry> written;
  {
    Recorder recorder(
        [&, first = true](std::vector<Entry>& entries) mutable {
          if (std::exchange(first, false)) {
            stalled.set_value();
            freed.get_future().wait();
          }
          std::ranges::move(entries, std::back_inserter(written));
          return "";
        },
        100000);
    stalled.get_future().wait();
    for (int i = 0; i < 100; ++i) recorder.add({1, {}, entry::Audio{0, std::vector<float>(1000)}});
    recorder.add({1, {}, LogLine{event::TrialEnded{1}}});
    EXPECT_GT(recorder.health().lost_entries, 80);
    EXPECT_GT(recorder.health().behind_s, 0);
    freed.set_value();
  }
  ASSERT_THAT(written.size(), AllOf(testing::Gt(5), testing::Lt(20)));
  EXPECT_TRUE(std::get<LogLine>(written[written.size() - 2].what).as<event::TrialEnded>());
  EXPECT_TRUE(std::get<LogLine>(written.back().what).as<event::Lost>());
}

/// The engine is left out, and the rate is low, so that the day takes seconds. `./dev bench` has it
/// whole.
TEST_F(Record, ADayKeepsMemoryFlat) {
  constexpr int rate = 20;
  const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  RecordWriter day({folder / "day", 3600, "bouts"}, {}, {});
  syrinx::RunRecorder run(
      day, 1, {"a", "card", rate, std::make_shared<VoiceSettings>(), nullptr},
      {[](Frame frame) { return WallTime(std::chrono::milliseconds(frame * 1000 / rate)); }});
  run.add_event({0, event::Opened{}});
  std::size_t after_two_hours = 0;
  for (Frame second = 0; second < 86400; second += 5) {
    const Frame frame = second * rate;
    if (second % 120 == 0) {
      run.add_event({frame, event::Steered{{{singing_alpha, -1, 1}, {}, true}}});
      run.add_event({frame, event::Trial{}});
      run.add_event({frame + rate, event::Steered{}});
    }
    run.add_input({1, frame, steady("pitch", {0}, 5, rate), false});
    run.add_sound(frame, std::vector<float>(std::size_t{5} * rate));
    ASSERT_EQ(day.flush(), "");
    if (second == 7195) after_two_hours = in_use();
  }
  EXPECT_LT(in_use(), after_two_hours + 20000);
  EXPECT_EQ(logged(day.folder(), "trial").size(), 720);
  EXPECT_EQ(logged(day.folder(), "log").size(), 24);
}

}  // namespace
}  // namespace syrinx::test::record_test
