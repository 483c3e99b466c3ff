// Each shipped experiment on a simulated bird whose change is known, and the figure that it gives.
#include <regex>

#include "server/experiment_files/detector_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/songs.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::shipped_examples_test {
namespace {

class ShippedExample : public ReportedDays {
 protected:
  /// With phases of so many seconds in the place of its days.
  Config example(const std::string& name, double phase_s, const std::string& catch_share = "$&") {
    const std::string text = std::regex_replace(read_text(SOURCE_FOLDER "/examples/" + name),
                                                std::regex("catch_share = .*"), catch_share);
    return read_config(folder.write(
        name,
        std::regex_replace(text, std::regex("days = \\d+"), fmt::format("seconds = {}", phase_s))));
  }

  /// Each note is a harmonic stack of 60 ms, and `gap_s` of silence. A bout's pause follows.
  static Signal bout(const std::vector<Contour>& notes, const std::function<double(int)>& gap_s) {
    Signal song = steady("sound", {0}, 0.05, 48000);
    int number = 0;
    for (const Contour& note : notes) {
      const std::vector<float> tone = harmonic_tone(note, {0.03, 0.06, 0.04}, 0.06);
      song.samples.insert(song.samples.end(), tone.begin() + 4800, tone.end() - 4800);
      song = song + steady("sound", {0}, gap_s(++number), 48000);
    }
    return song + steady("sound", {0}, 0.7, 48000);
  }
  /// Two steady notes, and a sweep that has no pitch to state.
  static Signal motif(double cents) {
    const double ratio = std::exp2(cents / 1200);
    return bout({[=](double) { return 700 * ratio; }, [=](double t) { return 5000 - 60000 * t; },
                 [=](double) { return 1800 * ratio; }},
                [](int) { return 0.04; });
  }
  static Signal motifs(int count, const std::function<double(int)>& cents) {
    Signal song = motif(cents(0));
    for (int i = 1; i < count; ++i) song = song + motif(cents(i));
    return song;
  }
  /// Of the trials of a day with no sound, which the seed draws whatever the bird does.
  static std::vector<event::Trial> draws(const Config& config, std::size_t phase, int count) {
    struct Drawn final : EngineSink {
      void on_event(Slot /*voice*/, const Event& event) override {
        if (const auto* trial = std::get_if<event::Trial>(&event.what)) trials.push_back(*trial);
      }
      std::vector<event::Trial> trials;
    } drawn;
    Experiment experiment(*config.experiments.at("bird"), 48000, {.phase = phase});
    OfflineVoice voice({}, 1000, 48000, supported_kernels().front(), {&experiment, &drawn});
    for (int i = 0; i < count; ++i) voice.render(syllables({900, 900, 900, 900, 0}));
    return drawn.trials;
  }
  double last_cents() {
    const PitchCourse course = report().at(0).targets.at(0).second;
    EXPECT_EQ(course.why_none, "");
    return course.last() != nullptr ? course.last()->change.mean : NAN;
  }
};

TEST_F(ShippedExample, HeadphoneShiftGivesTheBirdsCompensation) {
  const Signal baseline = motifs(6, [](int i) { return i % 2 == 0 ? 4 : -4; });
  const Config config = example("headphone_shift.toml", baseline.seconds());
  live_a_day(config, 0, baseline);
  live_a_day(config, 1, motifs(3, [](int i) { return -54 + 4 * i; }));
  EXPECT_NEAR(last_cents(), -50, 1);
}

TEST_F(ShippedExample, PitchContingentNoiseGivesTheStacksRise) {
  const Config config = example("pitch_contingent_noise.toml", 0);
  for (int day = 0; day < 2; ++day)
    live_a_day(config, day, motifs(4, [=](int i) { return 100 * day + (i % 2 == 0 ? 4 : -4); }));
  EXPECT_NEAR(last_cents(), 100, 1);
}

TEST_F(ShippedExample, TargetedNoiseGivesTheTargetsRiseAndNoOthers) {
  DetectorModel detector = whistle_detector();
  std::swap(detector.kinds[1].label, detector.kinds[2].label);
  std::ignore = folder.write("bird.detector", detector_text(detector));
  const auto song = [](double cents) {
    return whistled("abc abc abc", [=](int i) { return cents + 3 * (i - 1); });
  };
  const Config config = example("targeted_noise.toml", song(0).seconds());
  live_a_day(config, 0, song(0));
  live_a_day(config, 1, song(40));
  EXPECT_NEAR(last_cents(), 40, 1);
  for (auto& row : rows_of("days.csv")) {
    if (row["label"] != "c") {
      EXPECT_NEAR(std::stod(row["cents"]), 0, 1);
    }
  }
}

TEST_F(ShippedExample, PitchShiftGivesTheAnswerToEachShift) {
  const Config config = example("pitch_shift.toml", 100);
  std::ignore = folder.write(
      "pitch_shift.bird.state.json",
      R"({"format":1,"schedule":"bird: baseline ramp hold washout","trials":0,"phase":3,"phase_trials":0,"phase_s":0,"pitches_hz":[]})");
  const std::vector<event::Trial> trials = draws(config, 2, 12);
  live_a_day(config, 0, motifs(12, [&](int i) { return -0.2 * trials.at(i).added.shift_cents; }));
  const std::vector<TrialEffect> effects = report().at(0).effects;
  ASSERT_EQ(effects.size(), 2);
  for (const TrialEffect& effect : effects)
    EXPECT_NEAR(effect.cents.mean, effect.alteration.find("-100") != std::string::npos ? 20 : -20,
                1)
        << effect.alteration;
}

TEST_F(ShippedExample, DelayedFeedbackGivesTheSlowingOfTheSong) {
  for (const char* name : {"delayed_feedback.toml", "delayed_own_voice.toml"}) {
    std::filesystem::remove_all(folder / "records");
    const Config config = example(name, 0, "catch_share = 0.5");
    Signal song = steady("sound", {0}, 0, 48000);
    for (const event::Trial& trial : draws(config, 0, 6))
      song = song + bout(std::vector<Contour>(6, [](double) { return 900; }),
                         [&](int after) { return after > 3 && !trial.is_catch ? 0.055 : 0.04; });
    live_a_day(config, 0, song);
    EXPECT_NEAR(report().at(0).effects.at(0).interval_ms.mean, 15, 1) << name;
  }
}

}  // namespace
}  // namespace syrinx::test::shipped_examples_test
