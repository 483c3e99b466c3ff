// What is logged as a rendition and as a hit, against what the loudspeaker played.
#include "server/record/record_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::hit_test {
namespace {

using nlohmann::json;

class Hits : public testing::Test {
 protected:
  void live(const std::string& text, const Signal& song,
            const std::function<void(SimulatedDaemon&)>& prepare = {}, bool has_card = true) {
    std::filesystem::remove(folder / "rig.a.state.json");
    const Config config = experiment_config(folder, text);
    RecordWriter writer({folder / "records"}, {}, {});
    record = writer.folder();
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    simulation.records = true;
    simulation.has_card = has_card;
    SimulatedDaemon daemon(simulation);
    if (prepare) prepare(daemon);
    for (std::size_t ms = 0; ms < song.frames(); ms += 10) {
      daemon.run_until(0.1 + static_cast<double>(ms) / 1000);
      daemon.send(block("/voice/a/stream", song.slice(ms, 10), static_cast<std::int64_t>(ms)));
    }
    daemon.run_until(song.seconds() + 0.2);
    left = daemon.left;
    right = daemon.right;
    said = daemon.log();
  }

  /// "hit", or why the first trial is none.
  [[nodiscard]] std::string outcome() const {
    const json trial = logged(record, "trial").at(0);
    EXPECT_EQ(logged(record, "rendition").at(0).value("hit", false), trial["hit"]);
    return trial["hit"] == true ? "hit" : trial.value("unheard", "idle");
  }

  Folder folder;
  Path record;
  std::vector<float> left, right;
  std::string said;
};

TEST_F(Hits, EverySyllableIsARenditionWithItsOwnPitchWhateverTheRule) {
  for (const char* trigger :
       {"", "trigger.pitch_below_hz = 2500", "trigger = {after_onset_ms = 20, max_hz = 2500}"}) {
    live(fmt::format("duration_ms = 10\nalteration.gain_db = -6\n{}", trigger),
         syllables({2000, 3000, 2100, 3100}));
    std::vector<double> pitches;
    std::string hits;
    for (const json& line : logged(record, "rendition")) {
      pitches.push_back(std::round(line["pitch_hz"].get<double>()));
      hits += line.value("hit", false) ? 'x' : '-';
      EXPECT_NEAR(line["sung_ms"], 60, 2);
    }
    EXPECT_THAT(pitches, ElementsAre(2000, 3000, 2100, 3100)) << trigger;
    EXPECT_EQ(hits, *trigger == 0 ? "xxxx" : "x-x-") << trigger;
  }
}

TEST_F(Hits, ASweepIsGivenNoPitch) {
  const auto sweep = [](double t) { return t < 0.05 || t > 0.11 ? 0 : 6000 - 60000 * (t - 0.05); };
  live("until = 'bout'\nalteration.gain_db = -6", sampled("pitch", {sweep}, 0.3, 1000));
  EXPECT_EQ(logged(record, "rendition").at(0)["pitch_hz"], 0);
}

TEST_F(Hits, ATrialThatNoEarCanHearIsNone) {
  const std::string shift = "duration_ms = 30\nalteration.shift_cents = 100\n";
  const std::string noise = "duration_ms = 30\nalteration.mask_db = -30\n";
  const Signal song = syllables({2000});
  const auto set = [](const char* key, const char* value) {
    return [=](SimulatedDaemon& daemon) { daemon.send({"/voice/a/set", {key, value}}); };
  };
  live(shift, song);
  EXPECT_EQ(outcome(), "hit");
  live(shift, song, set("mute", "both"));
  EXPECT_EQ(outcome(), "muted");
  EXPECT_LT(peak(between(left, 0.1, 1)), 1e-6);
  live(noise, song, set("mute", "both"));
  EXPECT_EQ(outcome(), "hit");
  live(noise, song, set("output", "none"));
  EXPECT_EQ(outcome(), "no_output");
  EXPECT_EQ(peak(between(left, 0.1, 1)), 0);
  EXPECT_THAT(said, HasSubstr("output = none and no listener"));
  live(noise, song, {}, false);
  EXPECT_EQ(outcome(), "no_device");
  live(
      noise, song, [](SimulatedDaemon& daemon) { daemon.send({"/voice/a/subscribe", {}}); }, false);
  EXPECT_EQ(outcome(), "hit");
}

TEST_F(Hits, AnotherVoiceIsStartedInNoBaselineOrWashout) {
  live(R"(start_voice = "b"
      duration_ms = 10
      alteration = {gain_db = 0}
      phase = [{kind = "baseline", trials = 1}, {kind = "hold", trials = 1}, {kind = "washout"}]
      [voice.b]
      generator = "ellipse"
      output = 2)",
       syllables({2000, 0, 2000, 0, 2000, 0}));
  std::vector<bool> hits;
  for (const json& trial : logged(record, "trial")) {
    hits.push_back(trial["hit"]);
    EXPECT_EQ(peak(Wave(right).subspan(trial["frame"], 14400)) > 0.001, hits.back());
  }
  EXPECT_THAT(hits, ElementsAre(false, true, false));
}

TEST(Hit, WhatWasAppliedHasAHowlsCut) {
  event::Trial trial{{}, 1, {.gain_db = -3}};
  trial.play_on({.own = {.gain_db = -6}, .howl_cut_db = 10});
  EXPECT_EQ(trial.applied.gain_db, -19);
}

}  // namespace
}  // namespace syrinx::test::hit_test
