// The shipped experiments, and a real daemon's record when things go wrong.
#include "clients/cpp/client.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::experiment_test {
namespace {

using nlohmann::json;

class Shipped : public testing::Test {
 protected:
  /// A microphone hears these notes. Returns the trials.
  std::vector<json> rehearse(const std::string& name, const std::vector<float>& pitches,
                             const char* phase = "1") {
    write_sound(folder / "song.wav", sung(syllables(pitches)), 48000);
    const Outcome outcome =
        run({"syrinx", "rehearse", folder / "song.wav", "--layout", "sound", "--config",
             SOURCE_FOLDER "/examples/" + name, "--phase", phase, "-o", folder / "heard.wav",
             "--record", folder / "record", "--json"});
    EXPECT_EQ(outcome.err, "");
    EXPECT_THAT(run({"syrinx", "replay", folder / "record"}).out, HasSubstr("bit-identical"));
    heard = read_sound(folder / "heard.wav").samples;
    std::vector<json> trials = json::parse(outcome.out).at("events");
    std::erase_if(trials, [](const json& event) { return event["event"] != "trial"; });
    return trials;
  }

  Folder folder;
  std::vector<float> heard;
};

TEST_F(Shipped, PitchShift) {
  const std::vector<json> trials = rehearse("pitch_shift.toml", {2500, 0, 2500, 0, 2500}, "3");
  std::vector<double> shifts;
  shifts.reserve(trials.size());
  for (const json& trial : trials) {
    const double time_s = trial["seconds"];
    shifts.push_back(
        std::round(cents(pitch_hz(between(heard, time_s + 0.015, time_s + 0.055)), 2500) / 5) * 5);
  }
  EXPECT_THAT(shifts, ElementsAre(100, -100, -100));
}

TEST_F(Shipped, DelayedFeedback) {
  ASSERT_EQ(rehearse("delayed_feedback.toml", {2000, 2200, 2400, 2600, 2800, 0}).size(), 1);
  EXPECT_NEAR(pitch_hz(between(heard, 0.25, 0.29)), 2400, 10);
  EXPECT_NEAR(pitch_hz(between(heard, 0.45, 0.49)), 2600, 10);
  EXPECT_NEAR(pitch_hz(between(heard, 0.55, 0.59)), 2800, 10);
}

TEST_F(Shipped, HeadphoneShift) {
  const std::vector<json> trials = rehearse("headphone_shift.toml", {2500, 0, 2500}, "2");
  ASSERT_EQ(trials.size(), 2);
  for (const json& trial : trials) {
    const double time_s = trial["seconds"];
    EXPECT_NEAR(cents(pitch_hz(between(heard, time_s + 0.015, time_s + 0.055)), 2500),
                trial["catch"] == true ? 0 : 100, 2);
  }
}

TEST_F(Shipped, DelayedOwnVoice) {
  ASSERT_EQ(rehearse("delayed_own_voice.toml", {2000, 2200, 2400, 2600, 2800, 0}).size(), 1);
  const std::vector<float> song = read_sound(folder / "song.wav").samples;
  EXPECT_GT(correlation(between(heard, 0.2515, 0.2915), between(song, 0.25, 0.29)), 0.99999);
  EXPECT_GT(correlation(between(heard, 0.5515, 0.5915), between(song, 0.45, 0.49)), 0.99999);
}

TEST_F(Shipped, PitchContingentNoise) {
  std::vector<float> pitches(20);
  for (std::size_t i = 0; i < pitches.size(); ++i) pitches[i] = static_cast<float>(690 + i);
  pitches.insert(pitches.end(), {720, 680, 3000});
  const std::vector<json> trials = rehearse("pitch_contingent_noise.toml", pitches);
  ASSERT_EQ(trials.size(), 1);
  EXPECT_NEAR(trials[0]["pitch_hz"], 680, 3);
  EXPECT_NEAR(static_cast<double>(onset(heard)) / 48000, 2.163, 0.003);
  EXPECT_NEAR(decibels(rms(between(heard, 2.17, 2.21))), -20, 0.5);
}

Path only_record_in(const std::string& folder) {
  return std::filesystem::directory_iterator(folder)->path();
}

TEST(DaemonsCeiling, BecomesThatOfAnExperimentSoThatTheRecordShowsItsCuts) {
  const Folder folder;
  const std::string config = folder.write(
      "a.toml",
      "ceiling_db = -40\n[voice.a.experiment]\nduration_ms = 50\nalteration.shift_cents = 100\n");
  const std::string notes = folder.write("a.csv", "time,pitch\n0,2000\n0.2,2000\n");
  run({"syrinx", "rehearse", notes, "--config", config, "-o", folder / "a.wav"});
  EXPECT_NEAR(decibels(std::ranges::max(read_sound(folder / "a.wav").samples)), -40, 0.1);
  const Daemon daemon({"--audio", "none", "--config", config, "--ceiling-db", "-50"});
  Client client(daemon.address());
  EXPECT_EQ(json::parse(client.voice_status("a"))["voices"][0]["settings"]["ceiling_db"], -50);
}

TEST(AVoiceThatIsNotConfigured, StartsInNoBirdsCage) {
  const Folder folder;
  for (const int cage : {1, 2}) {
    const Daemon daemon(
        {"--audio", "none", "--config",
         folder.write("a.toml", fmt::format("[voice.a]\noutput = {}\n[voice.a.experiment]\n"
                                            "duration_ms = 50\nalteration.mask_db = -30\n",
                                            cage))});
    Client client(daemon.address());
    client.set("guest", "mask_db", -20.0);
    EXPECT_EQ(json::parse(client.voice_status("guest"))["voices"][0]["settings"]["output"],
              cage == 1 ? json("none") : json(1));
  }
}

TEST(DaemonRecord, OpensAndReplaysAfterAKillWithUnderASecondMissing) {
  const Folder folder;
  Daemon daemon(
      {"--audio", "none", "--record", folder / "record", "--config", folder.write("rig.toml", R"(
      [voice.a.experiment]
      duration_ms = 50
      trigger.on = "osc"
      alteration.shift_cents = 100)")});
  Client client(daemon.address());
  client.channel("a", Channel::pitch, 2000);
  client.send({"/voice/a/trigger", {}});
  wait_until([&] { return client.ping().index > 72000; }, "1.5 s");
  const std::int64_t killed_at = client.ping().index;
  daemon.signal(SIGKILL);
  daemon.wait();

  const Path record = only_record_in(folder / "record");
  const json file = logged(record, "file").at(0);
  const Sound sound = read_sound(record / file["path"].get<std::string>());
  EXPECT_GT(file["first"].get<std::int64_t>() + std::ssize(sound.samples), killed_at - 48000);
  EXPECT_EQ(logged(record, "trial").size(), 1);
  EXPECT_EQ(json::parse(run({"syrinx", "replay", folder / "record", "--json"}).out)["identical"],
            true);
  EXPECT_THAT(Daemon({"--audio", "none", "--config", folder / "rig.toml"}).err(),
              HasSubstr("carries on after trial 1"));
}

TEST(DaemonRecord, AFullDiskIsReportedAndTheSoundGoesOn) {
  const Folder folder;
  Daemon daemon({"--audio", "none", "--record", folder / "record"});
  ASSERT_EQ(run({"prlimit", "--pid", std::to_string(daemon.pid()), "--fsize=30000"}).code, 0);
  Client client(daemon.address());
  client.channel("a", Channel::pitch, 2000);
  wait_until([&] { return daemon.err().find("ALARM: the record is failing") != std::string::npos; },
             "an alarm");
  EXPECT_THAT(run({"syrinx", "status", "--server", daemon.address()}).err,
              HasSubstr("ALARM: the record is failing"));
  client.subscribe("a");
  const Reply reply = client.receive(Clock::now() + std::chrono::seconds(10)).value_or(Reply{});
  EXPECT_GT(peak(std::get<reply::Audio>(reply).samples), 0.01);
  daemon.signal(SIGTERM);
  EXPECT_EQ(daemon.wait(), 0);  // The log is whole, and says what was lost.
  const Path record = only_record_in(folder / "record");
  EXPECT_THAT(logged(record, "lost").at(0)["reason"], HasSubstr("File too large"));
  EXPECT_EQ(logged(record).back()["event"], "stop");
}

}  // namespace
}  // namespace syrinx::test::experiment_test
