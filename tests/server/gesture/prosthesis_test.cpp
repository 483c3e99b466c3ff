// All pressure here is a surrogate.
#include <cmath>
#include <numbers>

#include "server/config/settings_file.hpp"
#include "server/inputs/gesture_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"
#include "tests/support/songs.hpp"

namespace syrinx::test::prosthesis_test {
namespace {

/// The motif is `scales`: notes from 100 to 300 ms, 380 to 580 ms and so on, the last from 1220 ms.
class MutedBird : public testing::Test {
 protected:
  MutedBird() {
    write_gestures(folder / "motif.csv", scales());
    write_gestures(folder / "pressure.csv", {Layout::parse("pressure"), 1000, own});
    config = read_config(folder.write("rig.toml", R"([voice.a]
        pressure_threshold = 0.4
        [voice.a.prosthesis]
        gestures = "motif.csv"
        pressure = "pressure.csv"
        opening_ms = 150)"));
  }

  /// Another rendition, in other units and with other noise, from 0.5 s on and for so long.
  [[nodiscard]] std::vector<float> heard(double tempo, double lasts_s) const {
    const std::vector<float> other =
        rig_recording({.rate = 1000, .seed = 2}).channel(Channel::pressure);
    const auto pressure = [&](double t) {
      const double place_ms = 1000 * (t - 0.5) * tempo;
      return 0.02 + (t < 0.5 || t > 0.5 + lasts_s ? 0 : 3 * value_at(other, place_ms));
    };
    return sung(sampled("pressure", {pressure}, 2.2, 30000), config.settings_of("a"));
  }

  Folder folder;
  std::vector<float> own = rig_recording({.rate = 1000}).channel(Channel::pressure);
  Config config;
};

TEST_F(MutedBird, SingsItsMotifFromTheOpeningOnAtItsOwnTempo) {
  const std::vector<float> song = sung(scales());
  for (const double tempo : {1.0, 0.97, 1.03}) {
    const std::vector<float> sound = heard(tempo, 2);
    EXPECT_NEAR(static_cast<double>(onset(sound)) / 48000, 0.5 + 0.15 / tempo, 0.005) << tempo;
    EXPECT_NEAR(static_cast<double>(offset(sound)) / 48000, 0.5 + 1.42 / tempo, 0.012) << tempo;
    for (const double time_s : {0.2, 0.48, 0.76, 1.04, 1.3}) {
      const double live_s = 0.5 + time_s / tempo;
      EXPECT_NEAR(cents(pitch_hz(between(sound, live_s, live_s + 0.01)),
                        pitch_hz(between(song, time_s, time_s + 0.01))),
                  0, 100)
          << time_s;
    }
  }
}

TEST_F(MutedBird, TellsWhereItStartsAndStops) {
  struct Turns final : EngineSink {
    void on_event(Slot /*voice*/, const Event& event) override {
      const double at_s = static_cast<double>(event.at) / 48000;
      if (std::holds_alternative<event::MotifBegan>(event.what)) seconds.push_back(at_s);
      if (std::holds_alternative<event::MotifEnded>(event.what)) seconds.push_back(-at_s);
    }
    std::vector<double> seconds;
  } turns;
  OfflineVoice voice(config.settings_of("a"), 1000, 48000, supported_kernels().front(),
                     {.observer = &turns});
  render_offline(Signal{Layout::parse("pressure"), 1000, {own.begin(), own.begin() + 450}} +
                     steady("pressure", {0}, 0.2),
                 voice);
  EXPECT_THAT(turns.seconds,
              ElementsAre(testing::DoubleNear(0.15, 0.005), testing::DoubleNear(-0.46, 0.015)));
}

TEST_F(MutedBird, StopsWhenThePressureStopsFollowing) {
  EXPECT_THAT(static_cast<double>(offset(heard(1, 0.75))) / 48000,
              AllOf(testing::Gt(1.25), testing::Lt(1.265)));
}

TEST_F(MutedBird, StaysSilentThroughBreathingAndShortCalls) {
  const auto breathing = [](double t) { return 0.05 * std::sin(2 * std::numbers::pi * 2.5 * t); };
  const auto calling = [](double t) { return std::fmod(t, 0.09) < 0.025 ? 0.8 : 0; };
  for (const auto& pressure : std::vector<Contour>{breathing, calling})
    EXPECT_EQ(peak(sung(sampled("pressure", {pressure}, 2, 8000), config.settings_of("a"))), 0);
}

TEST_F(MutedBird, AnOpeningWithNoPulseIsRefused) {
  EXPECT_THAT(complaint([&] {
                read_config(folder.write("rig.toml",
                                         "[voice.a.prosthesis]\ngestures = 'motif.csv'\npressure = "
                                         "'pressure.csv'\nopening_ms = 50"));
              }),
              HasSubstr("its first 50 ms are too flat"));
}

}  // namespace
}  // namespace syrinx::test::prosthesis_test
