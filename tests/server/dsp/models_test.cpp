// Every model: against exact solutions and its own bifurcations, and driven in every way.
#include <algorithm>
#include <cmath>
#include <random>

#include "server/dsp/limit_cycle.hpp"
#include "server/engine/offline_voice.hpp"
#include "server/gesture/phase_map.hpp"
#include "server/gesture/translation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reference.hpp"

namespace syrinx::test::models_test {
namespace {

constexpr std::array newer{Model::tonal, Model::flapping, Model::physical};
constexpr std::array every{Model::normal_form, Model::tonal, Model::flapping, Model::physical};

VoiceSettings voice_of(Model model, SettingList more = {}) {
  more.push_back({"model", std::string(facts_of(model).name)});
  return VoiceSettings(more);
}

std::vector<float> sing(Model model, const Signal& signal, const SettingList& more = {}) {
  return render_offline(signal, voice_of(model, more), 48000).sound;
}

Pose pose_at(Model model, double p, double k) {
  return {facts_of(model).pressure.control(p), facts_of(model).tension.control(k)};
}

/// The labium's swing over the last tenth of so many seconds.
double swing(Model model, Pose pose, double seconds = 0.3,
             const Kernels& kernels = supported_kernels().front()) {
  VoiceBank bank(1, 48000, kernels);
  bank.open(0, voice_of(model).voicing());
  bank.aim(0, {{static_cast<float>(pose.alpha), static_cast<float>(pose.beta), 1, resting_alpha,
                resting_beta},
               {},
               true});
  std::vector<float> x;
  for (int frame = 0; frame < seconds * 48000; ++frame) {
    bank.integrate(0, 0, 1);
    if (frame > 0.9 * seconds * 48000) x.push_back(bank.displacement(0, 0));
  }
  return std::ranges::max(x) - std::ranges::min(x);
}

TEST(Models, PitchAndAmplitudeMatchTheReferenceOnEveryTarget) {
  for (const Model model : newer) {
    const auto rows = reference_rows(std::string(facts_of(model).name));
    ASSERT_GE(rows.size(), 6);
    for (const Kernels& kernels : supported_kernels()) {
      for (const auto& [p, k, hz, peak_to_peak] : rows) {
        SCOPED_TRACE(fmt::format("{} at {}, {} on {}", facts_of(model).name, p, k, kernels.target));
        // After a silence, in which the physical model's labia drift apart.
        const Signal note = steady("p:k", {0, static_cast<float>(k)}, 0.05) +
                            steady("p:k", {static_cast<float>(p), static_cast<float>(k)}, 0.3);
        for (const int rate : {44100, 48000}) {
          const auto sound = render_offline(note, voice_of(model), rate, kernels).sound;
          EXPECT_NEAR(cents(pitch_hz(between(sound, 0.15, 0.35, rate), rate), hz), 0, 2);
        }
        EXPECT_NEAR(swing(model, pose_at(model, p, k), 0.3, kernels) / peak_to_peak, 1, 0.02);
      }
    }
  }
}

/// Each is worked out by hand from its model's equation, for a rest point at x.
std::vector<std::pair<Model, std::array<double, 2>>> hopf_points() {
  std::vector<std::pair<Model, std::array<double, 2>>> points{{Model::normal_form, {0, -0.5}},
                                                              {Model::normal_form, {0, -2}},
                                                              {Model::tonal, {1000, 1.6e8}},
                                                              {Model::tonal, {1000, 1.9e9}}};
  for (const double x : {0.0007, 0.002, 0.006}) {
    const double opening = 0.04 + x;
    const double pb = 5 / (1.5e-4 * (2 / opening - 0.02 / (opening * opening)));
    points.push_back({Model::flapping, {pb, pb * 0.02 / opening / x}});
  }
  for (const double x : {-0.0035, -0.0045}) {
    const double opening = 0.1 + x;
    const double ps =
        (4.44e-5 + 0.016 * x * x) / (1e-9 * (2 / opening + 0.01 / (opening * opening)));
    points.push_back({Model::physical, {ps, (0.0399 - 2e-6 * ps / opening) / x - 400 * x * x}});
  }
  return points;
}

double distance_from(const std::vector<Pose>& curve, Pose pose) {
  double least = INFINITY;
  for (std::size_t i = 1; i < curve.size(); ++i) {
    const Pose from = curve[i - 1];
    const Pose along{curve[i].alpha - from.alpha, curve[i].beta - from.beta};
    const double share = std::clamp(
        ((pose.alpha - from.alpha) * along.alpha + (pose.beta - from.beta) * along.beta) /
            (along.alpha * along.alpha + along.beta * along.beta),
        0.0, 1.0);
    least = std::fmin(least, std::hypot(from.alpha + share * along.alpha - pose.alpha,
                                        from.beta + share * along.beta - pose.beta));
  }
  return least;
}

TEST(Models, OscillationBeginsOnTheHopfCurve) {
  for (const auto& [model, point] : hopf_points()) {
    SCOPED_TRACE(fmt::format("{} at {}, {}", facts_of(model).name, point[0], point[1]));
    const Pose onset = pose_at(model, point[0], point[1]);
    EXPECT_LT(distance_from(bifurcations_of(model).hopf, onset), 1e-4);
    const double margin = model == Model::physical ? 0.004 : 0.002;
    const double unit = 1 / facts_of(model).displacement_gain;
    EXPECT_GT(swing(model, {onset.alpha - margin, onset.beta}, 2), 0.01 * unit);
    EXPECT_LT(swing(model, {onset.alpha + margin, onset.beta}, 2), 0.0001 * unit);
  }
}

TEST(Models, TheNormalFormsLowNotesBeginOnTheSaddleNode) {
  const Bifurcations curves = bifurcations_of(Model::normal_form);
  for (const double x : {0.62, 0.67, 0.72}) {
    const Pose onset{x * x - 2 * x * x * x, 3 * x * x - 2 * x};
    EXPECT_LT(distance_from(curves.saddle_node, onset), 1e-4);
    EXPECT_GT(swing(Model::normal_form, {onset.alpha - 0.0005, onset.beta}), 1);
    EXPECT_LT(swing(Model::normal_form, {onset.alpha + 0.0005, onset.beta}), 0.001);
  }
  ASSERT_EQ(curves.takens_bogdanov.size(), 1);
  EXPECT_LT(std::hypot(curves.takens_bogdanov[0].alpha, curves.takens_bogdanov[0].beta), 1e-4);
}

TEST(Models, TheMapHasTheReferencesPitchesAndItsLinesPassThroughThem) {
  for (const Model model : newer) {
    for (const auto& [p, k, hz, peak_to_peak] : reference_rows(std::string(facts_of(model).name))) {
      const PhaseMap map(voice_of(model).voicing(), {p - 3, p + 3, 0.97 * k, 1.03 * k}, 3);
      EXPECT_NEAR(cents(map.at(1, 1).hz, hz), 0, 1) << p << ", " << k;
      EXPECT_NEAR(map.at(1, 1).peak_to_peak / peak_to_peak, 1, 0.005) << p << ", " << k;
      const auto strokes = map.contour(hz);
      EXPECT_TRUE(std::ranges::any_of(strokes,
                                      [p = p, k = k](const PhaseMap::Stroke& stroke) {
                                        return std::abs(stroke.pressure - p) < 0.5 &&
                                               std::abs(stroke.tension / k - 1) < 0.002;
                                      }) ||
                  std::ranges::any_of(strokes,
                                      [p = p, k = k](const PhaseMap::Stroke& stroke) {
                                        return std::abs(stroke.to_pressure - p) < 0.5 &&
                                               std::abs(stroke.to_tension / k - 1) < 0.002;
                                      }))
          << p << ", " << k;
    }
  }
}

TEST(Models, AnOnsetIsAsPromptAfterAMinuteAsAfterTenMilliseconds) {
  for (const Model model : every) {
    const auto frames_to_half = [model](double silent_s) {
      const Signal note = steady("pitch", {2500}, 0.05);
      OfflineVoice offline(voice_of(model), 1000, 48000);
      offline.render(note);
      for (int i = 0; i < std::lround(100 * silent_s); ++i)
        offline.render(steady("pitch", {0}, 0.01));
      const Wave sound = offline.render(note);
      const double half = peak(sound.last(480)) / 2;
      EXPECT_GT(half, 0.002);
      return std::ranges::find_if(sound, [half](float x) { return std::abs(x) > half; }) -
             sound.begin();
    };
    const auto soon = frames_to_half(0.01);
    EXPECT_LT(soon, 3 * 48) << facts_of(model).name;
    EXPECT_LE(std::abs(frames_to_half(60) - soon), 12) << facts_of(model).name;
  }
}

TEST(Models, RandomJumpsStayFiniteAndLeaveTheVoiceWhole) {
  std::mt19937 random(7);
  for (const Model model : newer) {
    const ModelFacts& facts = facts_of(model);
    const auto any = [&](const Scale& scale) {
      return std::clamp(
          std::lerp(scale.least, scale.most,
                    std::pow(std::uniform_real_distribution(-0.1F, 1.1F)(random), 3.0F)),
          scale.least, scale.most);
    };
    Signal jumps = steady("p:k:p2:k2", {0, 0, 0, 0}, 0, 48000);
    for (int i = 0; i < 1000; ++i) {
      const std::array frame{any(facts.pressure), any(facts.tension), any(facts.pressure),
                             any(facts.tension)};
      for (auto n = 1 + random() % 200; n > 0; --n)
        jumps.samples.insert(jumps.samples.end(), frame.begin(), frame.end());
    }
    for (const char* tract : {"full", "tubes"}) {
      for (const double gamma : {23500.0, 50000.0}) {
        const VoiceSettings voice = voice_of(model, {{"tract", tract}, {"gamma", gamma}});
        OfflineVoice offline(voice, 48000, 48000);
        const Wave sound = offline.render(jumps);
        EXPECT_TRUE(std::ranges::all_of(sound, [](float x) { return std::abs(x) <= 0.708F; }));
        offline.render(steady("pitch", {0}, 0.01, 48000) + steady("pitch", {3000}, 0.1, 48000));
        EXPECT_NEAR(cents(pitch_hz(offline.render(steady("pitch", {3000}, 0.2, 48000))), 3000), 0,
                    2)
            << facts.name << " " << gamma;
      }
    }
  }
}

TEST(Models, ThePressureAtWhichTheLabiaCollideStillSings) {
  for (const double k : {2e5, 8e5}) {
    const Pose pose = pose_at(Model::flapping, 30000, k);
    const std::optional<LimitCycle> cycle = LimitCycle::reached(Model::flapping, pose);
    EXPECT_NEAR(swing(Model::flapping, pose) / (cycle ? cycle->peak_to_peak() : 0), 1, 0.02);
  }
}

TEST(Models, PitchDrivesEachThroughEveryTract) {
  for (const Model model : every) {
    for (const char* tract : {"full", "trachea", "tubes", "none"}) {
      for (const float hz : {700.0F, 1300.0F, 2500.0F, 4000.0F, 7500.0F}) {
        const auto sound = sing(model, steady("pitch", {0}, 0.02) + steady("pitch", {hz}, 0.3),
                                {{"tract", tract}});
        EXPECT_NEAR(cents(pitch_hz(between(sound, 0.1, 0.3)), hz), 0, 2)
            << facts_of(model).name << ", " << tract << ", " << hz;
      }
    }
  }
}

TEST(Models, FittedGesturesAndMusclesKeepTheirPitch) {
  for (const Model model : newer) {
    for (const ReferenceCycle& cycle : reference_cycles()) {
      if (cycle.hz < 700 || cycle.hz > 7800 || cycle.alpha > -0.1) continue;
      const auto sound = sing(model, steady("alpha:beta", {0.05F, cycle.beta}, 0.05) +
                                         steady("alpha:beta", {cycle.alpha, cycle.beta}, 0.3));
      EXPECT_EQ(onset(sound) / 2400, 1);
      EXPECT_NEAR(cents(pitch_hz(between(sound, 0.15, 0.35)), cycle.hz), 0, 3)
          << facts_of(model).name << " " << cycle.hz;
    }
    const auto sound =
        sing(model, steady("pressure:emg_left", {1, 0.5F}, 0.3),
             {{"emg_input", "envelope"}, {"emg_left_a0", 0.0}, {"emg_left_a1", -1.0}});
    EXPECT_NEAR(cents(pitch_hz(between(sound, 0.1, 0.3)), 3220.6), 0, 3);
  }
}

TEST(Models, AMicrophoneIsCopiedInPitchAndLevel) {
  for (const Model model : newer) {
    for (const double hz : {2000.0, 5000.0}) {
      const auto tone = [hz](double t) {
        return t < 0.1 ? 0 : 0.05 * std::sin(6.283185307 * hz * t);
      };
      const auto sound = sing(model, sampled("sound", {tone}, 0.4, 48000));
      EXPECT_NEAR(cents(pitch_hz(between(sound, 0.2, 0.4)), hz), 0, 10) << facts_of(model).name;
      EXPECT_NEAR(decibels(rms(between(sound, 0.2, 0.4)) / (0.05 / std::sqrt(2))), 0, 2)
          << facts_of(model).name << hz;
    }
  }
}

TEST(Models, AShiftMovesThePitchAndNotTheLevel) {
  for (const Model model : newer) {
    const auto plain = sing(model, steady("pitch", {3500}, 0.3));
    const auto shifted = sing(model, steady("pitch", {3500}, 0.3), {{"shift_cents", 200.0}});
    EXPECT_NEAR(cents(pitch_hz(between(shifted, 0.1, 0.3)), 3500), 200, 2);
    EXPECT_NEAR(decibels(rms(between(shifted, 0.1, 0.3)) / rms(between(plain, 0.1, 0.3))), 0, 0.5);
  }
}

TEST(Models, TheChartThatTriggersReadIsNearTheTruePitch) {
  for (const Model model : newer) {
    for (const auto& [p, k, hz, peak_to_peak] : reference_rows(std::string(facts_of(model).name))) {
      const Tone tone = loudest_tone({static_cast<float>(pose_at(model, p, k).alpha),
                                      static_cast<float>(pose_at(model, p, k).beta), 1},
                                     voice_of(model).voicing(), 48000);
      EXPECT_NEAR(cents(tone.hz, hz), 0, model == Model::tonal ? 2 : 25) << p << ", " << k;
    }
  }
}

TEST(Models, TheNormalFormSaysThatItHasNoPAndK) {
  const Rendering rendering = render_offline(steady("pb:k", {1e4, 4e5}, 0.05), {}, 48000);
  EXPECT_EQ(peak(rendering.sound), 0);
  EXPECT_THAT(std::string(rendering.advice), HasSubstr("set `model`"));
  EXPECT_THAT(complaint([] { Layout::parse("p:beta"); }), HasSubstr("both p and k"));
  EXPECT_THAT(complaint([] { Layout::parse("p:k:pitch"); }), HasSubstr("not both"));
}

}  // namespace
}  // namespace syrinx::test::models_test
