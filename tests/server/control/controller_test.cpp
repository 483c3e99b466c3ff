// The OSC table, but for `stream`, on a simulated clock.
#include <cmath>
#include <nlohmann/json.hpp>

#include "server/engine/offline_voice.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::controller_test {
namespace {

Message note(const std::string& voice, float beta = -0.5F) {
  return {"/voice/" + voice + "/gesture", {-0.15F, beta}};
}

/// The frames that the note takes to build up and pass the tract, in a bare voice.
std::size_t build_up() {
  const Gesture sung{-0.15F, -0.5F, 1, resting_alpha, resting_beta, 0};
  const float glide_frames = 96;
  Ramp ramp{sung, {}, true};
  ramp.from[control::gain(0)] = 0;
  ramp.slope[control::gain(0)] = 1 / glide_frames;
  VoiceBank bank(1, 48000, supported_kernels().front());
  bank.open(0, VoiceSettings().voicing());
  bank.aim(0, ramp);
  bank.integrate(0, 0, tile_frames);
  bank.filter(0, tile_frames);
  Tile sound;
  bank.read(0, sound);
  return onset(sound);
}

class WithDaemon : public testing::Test {
 protected:
  SimulatedDaemon daemon;
};
using Gestures = WithDaemon;
using Timetags = WithDaemon;
using Subscriptions = WithDaemon;
using Rendered = WithDaemon;
using Server = WithDaemon;

TEST_F(Gestures, OneDatagramSoundsInTheNextPeriod) {
  daemon.send(note("a"));
  daemon.run_until(0.3);
  EXPECT_EQ(onset(daemon.left), 64 + build_up());
  EXPECT_NEAR(cents(pitch_hz(between(daemon.left, 0.1, 0.3)), 3220.576), 0, 1);
}

TEST_F(Gestures, AnyNumericTypeServesForOneChannel) {
  double time_s = 0;
  for (const Argument& hz : std::vector<Argument>{1000, std::int64_t{2000}, 3000.0F, 4000.0}) {
    daemon.send({"/voice/a/pitch", {hz}});
    daemon.run_until(time_s += 0.2);
    EXPECT_NEAR(pitch_hz(between(daemon.left, time_s - 0.1, time_s)), time_s * 5000, 2);
  }
}

TEST_F(Gestures, AJumpInGainIsSmoothed) {
  daemon.send({"/voice/a/pitch", {2000}});
  daemon.run_until(0.1);
  daemon.send({"/voice/a/gain", {0.1F}});
  daemon.run_until(0.2);
  const Spectrum around(between(daemon.left, 0.09, 0.11));
  EXPECT_LT(decibels(around.highest_between(2700, 3300) / around.near(2000)), -40);
  EXPECT_NEAR(peak(between(daemon.left, 0.15, 0.2)) / peak(between(daemon.left, 0.05, 0.1)), 0.1,
              0.002);
}

TEST_F(Gestures, AHeldGestureFadesAfterItsTimeUnlessThatIsZero) {
  daemon.send({"/voice/b/set", {"hold_s", 0}});
  daemon.send({"/voice/b/set", {"output", 2}});
  daemon.send(note("a"));
  daemon.send(note("b"));
  daemon.run_until(11);
  EXPECT_NEAR(daemon.time_of(static_cast<double>(offset(daemon.left))), 10.01, 0.01);
  EXPECT_GT(peak(between(daemon.right, 10.9, 11)), 0.01);
}

TEST_F(Gestures, EachCageHearsOnlyItsOwnVoice) {
  daemon.send({"/voice/b/set", {"output", 2}});
  daemon.send({"/voice/c/set", {"output", "none"}});
  daemon.send(note("a"));
  daemon.send(note("b", -1));
  daemon.send(note("c", -0.2F));
  daemon.run_until(0.3);
  const Spectrum left(between(daemon.left, 0.1, 0.3));
  const Spectrum right(between(daemon.right, 0.1, 0.3));
  EXPECT_LT(decibels(left.highest_stray(3220.576) / left.near(3220.576)), -60);
  EXPECT_LT(decibels(right.highest_stray(4161.181) / right.near(4161.181)), -60);
}

TEST_F(Gestures, ManyLoudVoicesStayUnderTheChannelsCeiling) {
  for (int i = 0; i < 40; ++i) {
    daemon.send({fmt::format("/voice/{}/set", i), {"gain_db", 60}});
    daemon.send(note(std::to_string(i)));
  }
  daemon.run_until(0.1);
  EXPECT_FLOAT_EQ(static_cast<float>(peak(daemon.left)), static_cast<float>(from_decibels(-3)));
}

TEST_F(Gestures, ClampsAreCountedAndLogged) {
  daemon.send(note("a", -6697));
  EXPECT_EQ(daemon.count("clamps"), 1);
  EXPECT_THAT(daemon.log(), HasSubstr("clamped"));
}

TEST_F(Gestures, StopFadesAndForgets) {
  for (const char* address : {"/voice/a/stop", "/server/stop"}) {
    SimulatedDaemon fresh;
    fresh.send({"/voice/a/set", {"gamma", 30000}});
    fresh.send(note("a"));
    fresh.run_until(0.1);
    fresh.send({address, {}});
    EXPECT_EQ(fresh.status()["voice_count"], 0);
    fresh.run_until(0.2);
    const double level = peak(between(fresh.left, 0.05, 0.1));
    EXPECT_NEAR(peak(between(fresh.left, 0.1035, 0.104)) / level, 0.5, 0.2);
    EXPECT_EQ(peak(between(fresh.left, 0.11, 0.2)), 0);
    fresh.send(note("a"));
    fresh.run_until(0.4);
    EXPECT_NEAR(pitch_hz(between(fresh.left, 0.3, 0.4)), 3220.6, 1);
  }
}

TEST_F(Timetags, CanSayWhenTheSoundIsToBeHeard) {
  constexpr double device_delay_s = 0.0053;
  for (const float beta : {-0.03F, -0.5F, -2.0F}) {
    SimulatedDaemon heard;
    heard.allow_for_device_delay(device_delay_s);
    heard.send({"/voice/a/gesture", {0.05F, beta}});
    heard.send_for(0.2003, {{"/voice/a/gesture", {-0.15F, beta}}});
    heard.run_until(0.25);
    const auto first =
        std::ranges::find_if(heard.left, [](float x) { return std::abs(x) > 0.001F; });
    EXPECT_NEAR(heard.time_of(static_cast<double>(first - heard.left.begin())) + device_delay_s,
                0.2003, 0.0001)
        << beta;
  }
}

TEST_F(Timetags, AreHonouredToTheSample) {
  for (const std::size_t frame : {960, 1001, 48017, 100063}) {
    SimulatedDaemon fresh;
    fresh.send_for(static_cast<double>(frame) / 48000, {note("a")});
    fresh.run_until(2.5);
    EXPECT_EQ(onset(fresh.left), frame + build_up());
  }
}

TEST_F(Timetags, ActInTheOrderOfTheirTimes) {
  daemon.send_for(0.6, {{"/voice/a/stop", {}}});
  daemon.send_for(0.4, {{"/voice/a/set", {"gamma", 30000}}});
  daemon.send_for(0.2, {note("a")});
  daemon.run_until(1);
  EXPECT_NEAR(pitch_hz(between(daemon.left, 0.3, 0.4)), 3220.6, 1);
  EXPECT_NEAR(pitch_hz(between(daemon.left, 0.41, 0.5)), 3220.6 * 30000 / 23500, 1);
  EXPECT_NEAR(daemon.time_of(static_cast<double>(offset(daemon.left))), 0.605, 0.001);
}

TEST_F(Timetags, StopCancelsWhatIsWaiting) {
  daemon.send_for(0.02, {note("a")});
  daemon.send_for(0.5, {note("b")});
  daemon.send({"/server/stop", {}});
  daemon.run_until(1);
  EXPECT_EQ(peak(daemon.left), 0);
}

TEST_F(Timetags, StopForNowOvertakesAStopForLater) {
  daemon.send(note("a"));
  daemon.run_until(0.1);
  daemon.send_for(0.15, {{"/voice/a/stop", {}}});
  daemon.send_for(0.14, {note("a", -1)});
  daemon.send({"/server/stop", {}});
  daemon.run_until(0.3);
  EXPECT_EQ(peak(between(daemon.left, 0.11, 0.3)), 0);
}

TEST_F(Timetags, OneInThePastActsNowAndOneTooFarAheadIsRefused) {
  daemon.send_for(-5, {note("a")});
  daemon.send_for(7200, {note("b")});
  daemon.run_until(0.01);
  EXPECT_GT(peak(daemon.left), 0.01);
  EXPECT_THAT(daemon.errors(), HasSubstr("at most 3600 s ahead"));
}

TEST_F(Subscriptions, BringWhatTheLoudspeakerPlaysWithItsIndex) {
  daemon.send({"/voice/a/subscribe", {}});
  daemon.send({"/voice/a/subscribe", {7000, "blob"}});
  daemon.send(note("a"));
  daemon.run_until(0.1);
  daemon.send({"/voice/a/stop", {}});
  daemon.run_until(0.2);
  const std::vector<float> sound = daemon.audio();
  const auto first = daemon.left.begin() + daemon.replies<reply::Audio>().at(0).index;
  EXPECT_EQ(sound, std::vector(first, first + std::ssize(sound)));
  EXPECT_EQ(sound.back(), 0);  // The whole fade came.
  EXPECT_GT(peak(sound), 0.01);
  EXPECT_EQ(daemon.audio(rig.at(7000)), sound);
}

TEST_F(Subscriptions, EndAfterTenSecondsUnlessRenewed) {
  daemon.send({"/voice/a/subscribe", {7000}});
  daemon.send({"/voice/a/subscribe", {7001}});
  daemon.run_until(5);
  daemon.send({"/voice/a/subscribe", {7001}});
  daemon.run_until(16);
  EXPECT_NEAR(static_cast<double>(daemon.audio(rig.at(7000)).size()) / 48000, 10, 0.01);
  EXPECT_NEAR(static_cast<double>(daemon.audio(rig.at(7001)).size()) / 48000, 15, 0.01);
}

TEST_F(Subscriptions, UnsubscribeEndsOnlyTheSendersOwn) {
  Peer other = rig;
  other.host.back() = 2;
  daemon.send({"/voice/a/subscribe", {7000}});
  daemon.send({"/voice/a/subscribe", {}}, other);
  daemon.send({"/voice/a/unsubscribe", {}}, rig.at(5001));
  daemon.run_until(0.1);
  EXPECT_THAT(daemon.audio(rig.at(7000)), IsEmpty());
  EXPECT_THAT(daemon.audio(other), Not(IsEmpty()));
}

TEST_F(Rendered, AnswersAtOnceInDatagramsThatFitAndPlaysNothing) {
  const Signal signal = steady("pitch", {1000}, 0.1);
  const std::string name(max_name_length, 'n');
  for (const SampleForm form : {SampleForm::list, SampleForm::blob}) {
    SimulatedDaemon fresh;
    fresh.send(block(voice_address(name, "render"), signal, 0, form));
    EXPECT_EQ(fresh.audio(), render_offline(signal, {}, 48000).sound);
    EXPECT_THAT(fresh.longest_audio_datagram, AllOf(testing::Gt(1300), testing::Le(1400)));
    fresh.run_until(0.2);
    EXPECT_EQ(peak(fresh.left), 0);
  }
}

TEST_F(Rendered, LostBlockKeepsTheIndexTrueAndDuplicateIsRefused) {
  const Signal signal = steady("pitch", {1000}, 0.002);
  for (const int index : {0, 2, 2, 8}) daemon.send(block("/voice/a/render", signal, index));
  EXPECT_THAT(
      daemon.replies<reply::Audio>(),
      ElementsAre(testing::Field(&reply::Audio::index, 0), testing::Field(&reply::Audio::index, 96),
                  testing::Field(&reply::Audio::index, 384)));
  EXPECT_THAT(daemon.errors(), HasSubstr("expected index 4, got 2"));
  EXPECT_EQ(daemon.count("lost_frames"), 4);
}

TEST_F(Rendered, IndexWrapsWithoutAFreshStart) {
  const Signal signal = steady("pitch", {1000}, 0.002, 48000);
  for (const std::int64_t index : {index_modulus - 96, std::int64_t{0}})
    daemon.send(block("/voice/a/render", signal, index));
  EXPECT_EQ(daemon.audio(), render_offline(signal + signal, {}, 48000).sound);
}

TEST_F(Server, PongReturnsTheTokenAndTheClock) {
  daemon.run_until(0.5);
  daemon.send({"/server/ping", {"%n{}"}});
  const reply::Pong pong = daemon.replies<reply::Pong>().at(0);
  EXPECT_EQ(pong.token, Argument("%n{}"));
  EXPECT_EQ(pong.index, 24000);
  EXPECT_EQ(pong.rate, 48000);
}

TEST_F(Server, StatusComesInPagesThatCoverEveryVoice) {
  for (int i = 0; i < 256; ++i)
    daemon.send({fmt::format("/voice/{:064}/set", i), {"gamma", 20000 + i}});
  std::vector<int> gammas;
  for (int page = 0; page < 20 && gammas.size() < 256; ++page) {
    daemon.send({"/server/status", {0, static_cast<int>(gammas.size())}});
    const auto status = nlohmann::json::parse(daemon.replies<reply::Status>().back().json);
    for (const auto& voice : status["voices"]) gammas.push_back(voice["settings"]["gamma"]);
  }
  ASSERT_EQ(gammas.size(), 256);
  for (int i = 0; i < 256; ++i) EXPECT_EQ(gammas[i], 20000 + i);
}

TEST_F(Server, ShutdownFadesAndTakesNoMore) {
  daemon.send(note("a"));
  daemon.run_until(0.1);
  daemon.shut_down();
  daemon.send(note("b"));
  daemon.run_until(0.2);
  EXPECT_NEAR(daemon.time_of(static_cast<double>(offset(daemon.left))), 0.106, 0.002);
}

}  // namespace
}  // namespace syrinx::test::controller_test
