// An experiment that aims at one kind of syllable.
#include "analysis/record/replay.hpp"
#include "server/experiment/window_pitch.hpp"
#include "server/experiment_files/detector_file.hpp"
#include "server/record/record_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/trials.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::targeting_test {
namespace {

using nlohmann::json;

struct Heard final : EngineSink {
  void on_event(Slot /*voice*/, const Event& event) override {
    if (const auto* sung = std::get_if<event::Rendition>(&event.what)) {
      renditions.push_back(*sung);
      labels += static_cast<char>(sung->label.at(0) + (sung->trial > 0 ? 'A' - 'a' : 0));
    }
    if (std::holds_alternative<event::Trial>(event.what)) trials.push_back(event.at);
  }

  std::vector<event::Rendition> renditions;
  std::vector<Frame> trials;
  std::string labels;  ///< In capitals where a trial began.
};

class Targeting : public testing::Test {
 protected:
  /// With one example of each kind. Only b has a pitch, which is steady late in it.
  void learn_kinds() {
    DetectorModel model = whistle_detector();
    BandAnalyser analyser(48000);
    for (DetectorModel::Kind& kind : model.kinds) {
      const Signal note = whistled(" " + kind.label);
      std::vector<SongBands> past(detector_past_hops);
      for (std::size_t hop = 0; hop < past.size(); ++hop)
        past[hop] = analyser(Wave(note.samples)
                                 .first(std::size_t{48} * 664 - 96 * (past.size() - 1 - hop))
                                 .last(analyser.window()));
      const Opening opening(past, kind.moment_ms);
      kind = {kind.label, kind.moment_ms, {opening.sketch()}, 0.2F, opening.power()};
    }
    model.kinds[1].pitch = {{34, 50}, 3000};
    std::ignore = folder.write("bird.detector", detector_text(model));
  }

  Targeting() { std::ignore = folder.write("bird.detector", detector_text(whistle_detector())); }

  Config with(const std::string& trigger, const std::string& more = "") {
    return experiment_config(
        folder,
        "duration_ms = 10\nalteration.mask_db = -20\ntrigger = [{detector = 'bird.detector', " +
            trigger + "}]\n" + more);
  }

  static Heard rendered(const Config& config, const Signal& song, std::size_t block = 4800,
                        int rate = 48000) {
    Heard heard;
    Experiment experiment(*config.experiments.at("a"), rate);
    OfflineVoice voice(config.settings_of("a"), song.rate, rate, supported_kernels().front(),
                       {.experiment = &experiment, .observer = &heard, .may_hear_itself = false});
    for (std::size_t first = 0; first < song.frames(); first += block)
      voice.render(song.slice(first, block));
    return heard;
  }

  /// One life of a daemon that hears this on its card, or as a stream. Returns its log.
  std::string session(const Config& config, const Signal& song, const char* mode = "continuous",
                      bool from_card = true) {
    RecordWriter writer({folder / "records", 600, mode, 0.1, 0.1}, {}, {});
    record = writer.folder();
    Simulation simulation = configured(config);
    simulation.record_sink = &writer;
    simulation.records = true;
    simulation.inputs = 1;
    simulation.heard = song.samples;
    simulation.policy.named["a"].input_sound = from_card ? 1 : 0;
    SimulatedDaemon daemon(simulation);
    for (std::size_t first = 0; first < song.frames(); first += 240) {
      daemon.run_until(static_cast<double>(first) / 48000);
      if (!from_card)
        daemon.send(
            block("/voice/a/stream", song.slice(first, 240), static_cast<std::int64_t>(first)));
      EXPECT_EQ(first % 9600 == 0 ? writer.flush() : "", "");
    }
    status = daemon.status();
    daemon.shut_down();
    daemon.run_until(song.seconds() + 0.1);
    return daemon.log();
  }

  Folder folder;
  Path record;
  json status;
};

TEST_F(Targeting, FiresOnItsLabelInItsContext) {
  const Signal song = whistled("abcbbbab ba");
  for (const auto& [trigger, labels] : std::vector<std::pair<std::string, std::string>>{
           {"label = 'b'", "aBcBBBaBBa"},
           {"label = 'b', after = 'a'", "aBcbbbaBba"},
           {"label = 'b', after = ['b', 'c']", "abcBbbabba"},
           {"label = 'b', after = 'b'", "abcbBBabba"},
           {"label = 'b', repeat = 3", "abcbbBabba"},
           {"label = 'b', syllable = 1", "abcbbbabBa"},
           {"label = 'c'}, {label = 'a', after = 'b'", "abCbbbAbbA"}})
    EXPECT_EQ(rendered(with(trigger), song).labels, labels) << trigger;
}

TEST_F(Targeting, NeitherTheCutsNorThePathNorTheRatesChangeItsTrials) {
  const Config config = with("label = 'b'");
  const Signal song = whistled("abcb", {}, 44100);
  const Heard whole = rendered(config, song, song.frames());
  ASSERT_EQ(whole.trials.size(), 2);
  EXPECT_NEAR(static_cast<double>(whole.trials[0]) / 48, 140 + 24, 4);
  for (const std::size_t block : {1, 37, 441})
    EXPECT_EQ(rendered(config, song, block).trials, whole.trials);
  EXPECT_EQ(rendered(with("label = 'b'", "[voice.a]\npath = 'direct'"), song).trials, whole.trials);
  for (const int rate : {22050, 44100, 96000}) {
    const Heard other = rendered(config, whistled("abcb", {}, 32000), 500, rate);
    ASSERT_EQ(other.labels, "aBcB") << rate;
    EXPECT_NEAR(1000.0 * static_cast<double>(other.trials[0]) / rate,
                static_cast<double>(whole.trials[0]) / 48, 2.5);
  }
}

TEST_F(Targeting, APitchRuleIsOfItsOwnSyllableAndWindow) {
  const Heard heard =
      rendered(with("label = 'b', pitch_above_hz = 3010, pitch_from_ms = 30, pitch_to_ms = 50"),
               whistled("cbabcb", [](int number) { return 20.0 * (number - 1); }));
  EXPECT_EQ(heard.labels, "cbabcB");
  EXPECT_NEAR(cents(heard.renditions[1].hz, 3000), -20, 0.5);
  EXPECT_NEAR(cents(heard.renditions[2].hz, 1500), 0, 0.5);
  EXPECT_EQ(heard.trials.at(0), heard.renditions.back().onset + 50 * 48);
}

TEST_F(Targeting, AKindsOwnStretchGivesItsPitchAndOnlyAPitchRuleWaitsForIt) {
  learn_kinds();
  const Signal song = whistled("ab", [](int) { return 25; });
  for (const auto& [rule, after_ms] : {std::pair{"", 24}, {", pitch_above_hz = 3020", 50}}) {
    const Heard heard = rendered(with(std::string("label = 'b'") + rule), song);
    ASSERT_EQ(heard.labels, "aB");
    EXPECT_EQ(heard.renditions[0].hz, 0);
    EXPECT_NEAR(cents(heard.renditions[1].hz, 3000), 25, 0.5);
    EXPECT_EQ(heard.trials[0], heard.renditions[1].onset + Frame{48} * after_ms);
  }
  EXPECT_THAT(complaint([&] { with("label = 'a', pitch_above_hz = 1000"); }),
              HasSubstr("'a' has no steady pitch for a pitch rule to judge; these have: b"));
}

TEST_F(Targeting, WhatIsUnderItsLevelIsIgnored) {
  EXPECT_EQ(rendered(with("label = 'b', level_db = -35"), whistled("ab")).labels, "aB");
  EXPECT_EQ(rendered(with("label = 'b', level_db = -15"), whistled("ab")).labels, "");
}

TEST(SyllableSource, ItsBandFollowsABirdThatLearns) {
  DetectorModel model = whistle_detector();
  model.kinds[1].examples.resize(1);
  model.kinds[0].examples.resize(1);
  model.kinds[1].pitch = {{4, 20}, 3000};
  const std::unique_ptr<SyllableSource> source = syllables_by_detector(model, 48000);
  for (int step = 1; step <= 70; ++step) {
    const Signal note = whistled("b", [&](int) { return 10.0 * step; });
    source->hear(between(note.samples, 0.04, 0.07));
    const double hz = source->pitch_of_kind("b", 0, Frame{48} * 30);
    ASSERT_NEAR(cents(hz, 3000), 10 * step, 1);
    source->follow("b", hz);
  }
}

TEST_F(Targeting, AOneWayThresholdStaysWhenTheBirdFallsBack) {
  const Signal song = whistled(
      "bbbbbbbb", [](int number) { return std::array{0, 10, 20, 30, -10, -20, -5, 0}[number]; });
  const std::string rule = "label = 'b', pitch_below_percentile = 100, window = 2";
  EXPECT_EQ(rendered(with(rule), song).labels, "bbbbBBbb");
  const Config config = with(rule + ", threshold_moves = 'one_way'");
  EXPECT_EQ(rendered(config, song).labels, "bbbbBBBB");
  session(config, song);
  session(config, whistled("b", [](int) { return 15; }));
  EXPECT_NEAR(cents(logged(record, "trial").at(0)["threshold_hz"], 3000), 30, 0.5);
}

TEST_F(Targeting, EveryRenditionIsLoggedAndReplayFindsThemAgain) {
  for (const char* mode : {"continuous", "bouts"}) {
    for (const bool from_card : {true, false}) {
      session(with("label = 'b'"), whistled("   abc    cb "), mode, from_card);
      std::string labels;
      for (const json& line : logged(record, "rendition")) {
        labels += line["label"].get<std::string>();
        EXPECT_GT(line["score"], 0.7);
        EXPECT_NEAR(cents(line["pitch_hz"], whistle_hz[labels.back() - 'a']), 0, 1);
      }
      EXPECT_EQ(labels, "abccb");
      EXPECT_EQ(logged(record, "trial").at(1)["label"], "b");
      const ReplayedRun run = replay(record).runs.at(0);
      EXPECT_EQ(run.differing, 0);
      EXPECT_EQ(run.renditions.value_or(ReplayedRenditions{}).logged, 5);
      EXPECT_EQ(run.renditions.value_or(ReplayedRenditions{}).differing, 0);
    }
  }
  DetectorModel other = whistle_detector();
  std::swap(other.kinds[0], other.kinds[1]);
  const Path copy =
      record / logged(record, "open").at(0)["experiment"]["detector"]["copy"].get<std::string>();
  write_text(copy, [&](std::ostream& file) { file << detector_text(other); });
  EXPECT_GE(replay(record).runs.at(0).renditions.value_or(ReplayedRenditions{}).differing, 3);
}

TEST_F(Targeting, SavedPitchesServeOnlyTheRuleThatTookThem) {
  const auto band = [&](const char* hz) {
    return experiment_config(
        folder, fmt::format("duration_ms = 10\nalteration.mask_db = -20\ntrigger = "
                            "{{after_onset_ms = 20, pitch_below_percentile = 50, window = 3, {}}}",
                            hz));
  };
  const auto first_target = [&] {
    std::vector<json> lines = logged(record, "rendition");
    std::erase_if(lines, [](const json& line) { return !line.contains("trigger"); });
    return lines.at(0);
  };
  const Signal song = whistled("abababab");
  session(band("min_hz = 2000, max_hz = 4000"), song);
  EXPECT_THAT(session(band("min_hz = 2000, max_hz = 4000"), song), Not(HasSubstr("has changed")));
  EXPECT_TRUE(first_target().contains("threshold_hz"));
  EXPECT_THAT(session(band("min_hz = 1000, max_hz = 2000"), song),
              HasSubstr("its trigger has changed"));
  EXPECT_FALSE(first_target().contains("threshold_hz"));

  std::ignore = folder.write(
      "rig.a.state.json",
      R"({"format":1,"schedule":"a: hold","trials":0,"phase":1,"phase_trials":0,"phase_s":0,"pitches_hz":[3000,3000,3000]})");
  session(band("min_hz = 1000, max_hz = 2000"), song);
  EXPECT_FALSE(first_target().contains("threshold_hz"));
}

TEST_F(Targeting, TwoDaemonsCannotShareAStateFile) {
  const Config config = with("label = 'b'");
  RecordWriter writer({}, {}, {});
  Simulation simulation = configured(config);
  simulation.record_sink = &writer;
  const SimulatedDaemon first(simulation);
  EXPECT_THAT(complaint([&] { const SimulatedDaemon second(simulation); }),
              HasSubstr("in use by another daemon"));
}

TEST_F(Targeting, ABirdThatCannotEscapeRaisesAWarning) {
  const Config config = with("label = 'b', pitch_below_hz = 3010");
  const Signal song =
      whistled(std::string(31, 'b'), [](int number) { return number == 15 ? 20 : 0; });
  EXPECT_THAT(session(config, song), Not(HasSubstr("escape")));
  EXPECT_THAT(session(config, whistled(std::string(31, 'b'))), HasSubstr("no way to escape"));
  EXPECT_THAT(status["voices"][0]["warning"].get<std::string>(),
              HasSubstr("31 renditions running"));
}

TEST_F(Targeting, ComplaintsNameTheCause) {
  for (const auto& [trigger, reason] : std::vector<std::pair<std::string, std::string>>{
           {"label = 'g'", "knows no label 'g'; it has a, b, c"},
           {"after = 'a'", "needs the label"},
           {"label = 'b', pitch_from_ms = 10", "a pitch_to_ms that is 4 to 100 ms later"},
           {"label = 'b', threshold_moves = 'one_way'", "needs a percentile"},
           {"label = 'b'}, {label = 'a', gap_ms = 3", "in the first trigger"}})
    EXPECT_THAT(complaint([&, text = trigger] { with(text); }), HasSubstr(reason));
  const std::string whole = detector_text(whistle_detector());
  EXPECT_EQ(parse_detector(whole, "x").layers[0].weights, whistle_detector().layers[0].weights);
  EXPECT_THAT(complaint([&] { parse_detector(whole.substr(0, 900), "x"); }),
              HasSubstr("x: expected a whole detector"));
  EXPECT_THAT(complaint([] { parse_detector(R"({"format": 3})", "x"); }),
              HasSubstr("a later Syrinx"));
}

TEST(WindowPitch, FindsAStacksPeriodUnderItsFormantAndNoneInNoise) {
  for (const double hz : {430.0, 617.0, 1333.0, 2345.0}) {
    const std::vector<float> stack =
        in_noise(harmonic_tone([hz](double) { return hz; }, {0.1, 0.3, 1, 0.8, 0.2}, 0.1), 20);
    EXPECT_NEAR(cents(window_pitch(between(stack, 0.12, 0.136), 48000).hz, hz), 0, 3) << hz;
    EXPECT_EQ(window_pitch(between(stack, 0.02, 0.036), 48000).hz, 0);
  }
}

}  // namespace
}  // namespace syrinx::test::targeting_test
