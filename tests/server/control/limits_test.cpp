// Senders that are sloppy, greedy, idle or forged, and any sequence of those that are none of
// these.
#include <rapidcheck.h>

#include <nlohmann/json.hpp>

#include "protocol/pattern.hpp"
#include "protocol/text.hpp"
#include "server/config/song_file.hpp"
#include "server/net/access_list.hpp"
#include "server/net/fair_queue.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::limits_test {
namespace {

using namespace std::string_literals;

Peer stranger() { return {parse_host("127.0.0.2"), 5000}; }

TEST(SloppySender, IsTakenWhereItIsUnambiguous) {
  for (
      const std::string& packet :
      {"/voice/a/pitch/\0,f\0\0\x44\xFA\0\0"s,
       "/voice/a/pitch\0\0,s\0\0"
       "2e3\0"s,
       "/voice/a/pitch\0\0,s\0\0"
       "2000\0"s,
       "/voice/a/pitch\0\0,fN\0\x44\xFA\0\0\0\0\0\0\0"s,
       "#bundle\0\0\0\0\0\0\0\0\0\0\0\0\x18/voice/a/pitch\0\0,f\0\0\x44\xFA\0\0\0\0\0\0\0\0\0\0"s}) {
    SimulatedDaemon daemon;
    daemon.send_bytes(packet);
    daemon.run_until(0.2);
    EXPECT_EQ(daemon.errors(), "");
    EXPECT_NEAR(pitch_hz(between(daemon.left, 0.1, 0.2)), 2000, 1);
    daemon.send_bytes("/server/stop"s);
    EXPECT_EQ(daemon.status()["voice_count"], 0);
  }
  // Padding would change what these mean.
  for (const std::string& packet : {"/voice/a/pitch\0\0,f\0\0\x44\xFA"s,
                                    "/voice/a/pitch\0\0,s\0\0"
                                    "200"s})
    EXPECT_THAT(decode(packet).at(0).fault, HasSubstr("runs past the end"));
}

TEST(Patterns, MatchAsTheSpecificationSays) {
  for (const char* pattern :
       {"*", "c*1", "cage?1", "cage[0-9]1", "cage[!4]*", "{box,cage}31", "*3*", "cage[3-]1"})
    EXPECT_TRUE(matches(pattern, "cage31")) << pattern;
  for (const char* pattern :
       {"?", "c*2", "cage[!3]1", "{box,cag}31", "cage31?", "cage[31", "{cage31"})
    EXPECT_FALSE(matches(pattern, "cage31")) << pattern;
  EXPECT_FALSE(matches(std::string(250, '*') + "b", std::string(64, 'a')));
}

TEST(Patterns, ReachTheVoicesThatExistAndSubscribeToNone) {
  SimulatedDaemon daemon;
  for (const char* name : {"cage1", "cage2", "tutor"})
    daemon.send({voice_address(name, "pitch"), {0}});
  daemon.send({"/voice/cage*/set", {"gain_db", -20}});
  const nlohmann::json voices = daemon.status()["voices"];
  EXPECT_EQ(voices[1]["settings"]["gain_db"], -20);
  EXPECT_EQ(voices[2]["settings"]["gain_db"], 0);
  daemon.send({"/voice/*/subscribe", {}});
  daemon.send({"/voice/box?/pitch", {900}});
  EXPECT_THAT(daemon.errors(), AllOf(HasSubstr("one voice's name"), HasSubstr("no voice matches")));
}

TEST(Flood, AnotherSenderWaitsOneTurnAndTheBacklogIsBounded) {
  double now_s = 0;
  FairQueue queue([&] { return now_s; });
  const Datagram bundle = encode_bundle(std::vector(1000, Message{"/slow", {}}), std::nullopt);
  int taken = 0;
  for (int i = 0; i < 1000; ++i) taken += queue.add(bundle, stranger(), now_s) ? 1 : 0;
  EXPECT_NEAR(static_cast<double>(taken * bundle.size()), most_backlog_bytes, 50000);

  std::vector<int> order;
  double longest_wait_s = 0;
  const auto serve = [&] {
    queue.serve([&](const Element& element, const Peer& sender, double arrival_s) {
      if (sender == rig) {
        order.push_back(std::get<std::int32_t>(element.message.arguments[0]));
        longest_wait_s = std::max(longest_wait_s, now_s - arrival_s);
      }
      now_s += sender == rig ? 1e-5 : 4e-4;
    });
  };
  for (int i = 0; i < 600; i += 3) {
    for (int n = i; n < i + 3; ++n)
      ASSERT_TRUE(queue.add(encode(Message{"/quick", {n}}), rig, now_s));
    for (int turn = 0; turn < 6; ++turn) serve();
  }
  EXPECT_EQ(order.size(), 600);
  EXPECT_TRUE(std::ranges::is_sorted(order));
  EXPECT_LT(longest_wait_s, 0.001);
}

TEST(Flood, OfTimetagsLeavesRoomForAnothersAndDoesNotMakeThemLate) {
  SimulatedDaemon daemon;
  const WallTime soon{std::chrono::milliseconds(1800000000100)};
  const Datagram heavy = encode_bundle(std::vector{Message{"/server/ping", {Blob(60000)}}}, soon);
  for (int i = 0; i < 1200; ++i) daemon.send_bytes(heavy, stranger());
  EXPECT_THAT(daemon.errors(stranger()), HasSubstr("at most 64 MiB"));
  SimulatedDaemon undisturbed;
  for (SimulatedDaemon* each : {&daemon, &undisturbed}) {
    each->send_for(0.2, {{"/voice/a/pitch", {3000}}});
    each->run_until(0.25);
  }
  EXPECT_GT(peak(daemon.left), 0.01);
  EXPECT_EQ(daemon.left, undisturbed.left);
}

TEST(Flood, OfOneVoicesWarningsHidesNoneOfAnothers) {
  SimulatedDaemon daemon;
  for (int i = 0; i < 2000; ++i)
    daemon.send(block("/voice/a/render", steady("pitch", {0}, 0.001), 2 * i));
  daemon.send({"/voice/b/alpha", {9}});
  daemon.run_until(1.5);
  EXPECT_LT(std::ranges::count(daemon.log(), '\n'), 210);
  EXPECT_THAT(daemon.log(), AllOf(HasSubstr("voice b"), HasSubstr("1799 more warnings")));
}

TEST(IdleVoice, IsFreedAndComesBackAsQuietAsItWas) {
  SimulatedDaemon daemon({.policy = {.max_voices = 3, .idle_s = 1}});
  daemon.send({"/voice/a/set", {"gain_db", -20}});
  daemon.send({"/voice/a/set", {"hold_s", 0.2}});
  daemon.send({"/voice/a/gain", {0.1F}});
  daemon.send({"/voice/a/pitch", {3000}});
  daemon.send({"/voice/heard/subscribe", {}});
  daemon.send({"/voice/singing/set", {"output", 2}});
  daemon.send({"/voice/singing/pitch", {900}});
  daemon.run_until(2);
  EXPECT_EQ(daemon.status()["voice_count"], 2);
  daemon.send({"/voice/a/pitch", {3000}});
  daemon.run_until(2.2);
  EXPECT_NEAR(rms(between(daemon.left, 2.05, 2.15)) / rms(between(daemon.left, 0.05, 0.15)), 1,
              0.01);
}

TEST(IdleVoice, IsReachedByAPattern) {
  SimulatedDaemon daemon({.policy = {.idle_s = 1}});
  daemon.send({"/voice/cage1/set", {"gain_db", 10}});
  daemon.run_until(2);
  ASSERT_EQ(daemon.status()["voice_count"], 0);
  daemon.send({"/voice/cage*/set", {"gain_db", -40}});
  EXPECT_EQ(daemon.status()["voices"][0]["settings"]["gain_db"], -40);
}

TEST(StoppedStream, NeverComesBackLouderAndStaysStoppedForThePage) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/set", {"gain_db", -40}});
  for (int ms = 0; ms < 4000; ms += 5) {
    daemon.run_until(ms / 1000.0);
    if (ms == 300) daemon.send({"/server/stop", {}}, stranger());
    if (ms == 600 || ms == 900) daemon.order({"/server/stop", {}});
    if (ms == 3000) {
      EXPECT_EQ(daemon.status()["stopped_senders"][0], "a");
      daemon.order({"/voice/a/sing", {"none"}});
    }
    daemon.send(block("/voice/a/stream", steady("pitch", {3000}, 0.005), ms));
  }
  const double level = rms(between(daemon.left, 0.1, 0.3));
  EXPECT_NEAR(rms(between(daemon.left, 0.4, 0.6)) / level, 1, 0.01);
  EXPECT_EQ(peak(between(daemon.left, 0.62, 3)), 0);
  EXPECT_NEAR(rms(between(daemon.left, 3.1, 3.9)) / level, 1, 0.01);
}

TEST(StoppedRig, FindsItsLevelAndItsCageWheneverItGoesOn) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/set", {"preset", "sitt2010"}});
  daemon.send({"/voice/a/set", {"gamma", 30000}});
  daemon.send({"/voice/a/set", {"gain_db", -20}});
  daemon.send({"/voice/a/set", {"output", 2}});
  daemon.send({"/voice/a/gain", {0.25F}});
  daemon.send({"/voice/a/pitch", {3000}});
  daemon.run_until(0.2);
  const nlohmann::json before = daemon.status()["voices"][0];
  for (int twice = 0; twice < 2; ++twice) {
    daemon.send({"/server/stop", {}}, stranger());
    daemon.send({"/voice/a/subscribe", {}}, stranger());
  }
  daemon.run_until(5);
  daemon.send({"/voice/a/pitch", {3000}});
  daemon.run_until(5.2);
  EXPECT_EQ(daemon.status()["voices"][0]["settings"], before["settings"]);
  EXPECT_EQ(peak(daemon.left), 0);
  EXPECT_EQ(peak(between(daemon.right, 0.3, 5)), 0);
  EXPECT_NEAR(rms(between(daemon.right, 5.1, 5.2)) / rms(between(daemon.right, 0.1, 0.2)), 1, 0.01);
}

TEST(StoppedRig, IsForgottenAfterItsOwnStopOrWhenAnotherTakesOver) {
  for (const Peer& stopper : {rig, stranger()}) {
    SimulatedDaemon daemon;
    daemon.send({"/voice/a/set", {"shift_cents", 100}});
    daemon.send({"/voice/a/pitch", {3000}});
    daemon.send({"/voice/a/stop", {}}, stopper);
    daemon.send({"/voice/a/pitch", {3000}}, stopper);
    daemon.send({"/voice/a/pitch", {3000}});
    EXPECT_EQ(daemon.status()["voices"][0]["settings"]["shift_cents"], 0);
  }
}

TEST(StoppedRig, KeepsThroughThePagesStopWhatItSetBeforeItSang) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/set", {"gain_db", -40}});
  daemon.order({"/server/stop", {}});
  daemon.send({"/voice/a/pitch", {3000}});
  EXPECT_EQ(daemon.status()["voices"][0]["settings"]["gain_db"], -40);
}

TEST(TwoSenders, AreNoticedButOneThatMovesIsNot) {
  SimulatedDaemon daemon;
  for (std::uint16_t port = 6000; port < 6010; ++port)
    daemon.send({"/voice/a/pitch", {900}}, rig.at(port));
  EXPECT_EQ(daemon.count("sender_changes"), 0);
  for (int i = 0; i < 6; ++i)
    daemon.send(block("/voice/a/stream", steady("pitch", {900}, 0.005), 5 * i),
                i % 2 == 0 ? rig : stranger());
  EXPECT_EQ(daemon.count("sender_changes"), 4);
  EXPECT_THAT(daemon.log(),
              HasSubstr("two senders drive it by turns: 127.0.0.1:5000 and 127.0.0.2:5000"));
}

TEST(ForgedSender, CannotOrderMuch) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/subscribe", {53}}, stranger());
  daemon.send_bytes(encode_bundle(std::vector{Message{"/voice/a/subscribe", {}}},
                                  WallTime(std::chrono::seconds(1800000020))),
                    stranger());
  daemon.send_bytes(encode_bundle(std::vector(1500, Message{"/server/status", {}}), std::nullopt),
                    stranger());
  EXPECT_THAT(daemon.errors(stranger()),
              AllOf(HasSubstr("system service"), HasSubstr("at most 10 s ahead"),
                    HasSubstr("at most 100 requests")));
  EXPECT_EQ(daemon.replies<reply::Status>(stranger()).size(), 400);

  for (const Peer& peer : {rig, stranger()}) {
    daemon.send({"/voice/a/subscribe", {}}, peer);
    daemon.give_up_on(peer);
  }
  daemon.run_until(0.1);
  EXPECT_THAT(daemon.audio(stranger()), IsEmpty());
  EXPECT_GT(daemon.audio(rig).size(), 4000);
}

Message any_valid_message() {
  const auto pick = [](std::size_t count) {
    return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, count));
  };
  const auto number = [] {
    return *rc::gen::element(-3e38F, -12.0F, -1.0F, -0.15F, 0.0F, 1e-40F, 0.5F, 1.0F, 900.0F,
                             2100.0F, 3e4F, 3e38F);
  };
  const auto to = [voice = std::to_string(pick(3))](std::string_view verb) {
    return voice_address(voice, verb);
  };
  switch (pick(5)) {
    case 0:
      return {to("gesture"), {number(), number(), number(), number()}};
    case 1: {
      const std::string_view name = channel_names()[pick(channel_names().size())];
      if (name != "sound") return {to(name), {number()}};
      return {to("note"), {static_cast<float>(pick(128)), static_cast<float>(pick(128))}};
    }
    case 2:
      return {to("sing"),
              {*rc::gen::element("canary", "sparrow", "ellipse", "pendulums", "cpg", "none")}};
    case 3: {
      Signal signal{Layout::parse(*rc::gen::element("alpha:beta:gain:noise", "p:k:pitch2:gain2",
                                                    "sound:gain", "pitch:cavity_hz:cavity_q",
                                                    "pressure:emg_left:emg_right:sound")),
                    *rc::gen::element(1000.0F, 44100.0F, 192000.0F),
                    {}};
      std::generate_n(std::back_inserter(signal.samples), (1 + pick(20)) * signal.layout.size(),
                      number);
      return block(to(pick(2) == 0 ? "stream" : "render"), signal, -1, SampleForm::list);
    }
    default:
      break;
  }
  const Setting& setting = all_settings()[pick(all_settings().size())];
  if (setting.name == "output" || setting.name.starts_with("input_") ||
      setting.name == "monitor_input")
    return {to("set"), {"gain_db", 60}};
  if (setting.numbers == Setting::Numbers::none)
    return {to("set"),
            {std::string(setting.name),
             std::string(setting.choices[pick(setting.choices.size())].name)}};
  return {to("set"), {std::string(setting.name), pick(2) == 0 ? setting.least : setting.most}};
}

TEST(AnyValidMessages, GiveFiniteSoundUnderTheCeiling) {
  double loudest = 0;
  EXPECT_TRUE(rc::check([&] {
    SimulatedDaemon daemon({.policy = {.max_voices = 3, .songs = built_in_songs()}});
    for (int i = 1; i <= 120; ++i) {
      daemon.send(any_valid_message());
      daemon.run_until(i * 0.002);
    }
    const std::string errors = daemon.errors();
    for (const std::string_view error : split(errors, '\n'))
      RC_ASSERT(error.empty() || error.find("no meaning with path = direct") != std::string::npos ||
                error.find("one of this song's") != std::string::npos);
    RC_ASSERT(std::ranges::all_of(daemon.left, [](float x) { return std::abs(x) <= 0.708F; }));
    RC_ASSERT(std::ranges::all_of(daemon.audio(), [](float x) { return std::abs(x) <= 1; }));
    loudest = std::max(loudest, peak(daemon.left));
  }));
  EXPECT_GT(loudest, 0.7);
}

}  // namespace
}  // namespace syrinx::test::limits_test
