// Each bad message gets its reason, and no other voice can tell that it came.
#include <cmath>
#include <nlohmann/json.hpp>

#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::bad_input_test {
namespace {

using namespace std::string_literals;

struct Case {
  Datagram packet;
  std::string reason;
};

std::vector<Case> cases() {
  const auto bytes = [](const std::string& text) { return Datagram(text.begin(), text.end()); };
  const auto to = [](const std::string& verb, std::vector<Argument> arguments) {
    return encode(Message{"/voice/b/" + verb, std::move(arguments)});
  };
  return {
      {{}, "expected an OSC 1.0 message"},
      {bytes("hello, bird!"), "expected an OSC 1.0 message"},
      {bytes("/voice/b/gesture\0\0\0\0,ff\0\0\0\0\0"s), "expected an OSC 1.0 message"},
      {bytes("#bundle\0\0\0\0\0\0\0\0\1\x7F\0\0\0"s), "expected an OSC 1.0 message"},
      {encode(Message{"/gesture", {}}), "expected /voice/NAME/VERB"},
      {encode(Message{"/voice/../gesture", {0, 0}}), "expected a voice name"},
      {encode(Message{"/server/ping", {}}), "expected token [port]"},
      {to("gestrue", {0, 0}), "did you mean 'gesture'?"},
      {to("gesture", {1}), "expected 2 or 4 numbers"},
      {to("gesture", {1, 2, 3}), "expected 2 or 4 numbers"},
      {to("gesture", {"loud", 1}), "expected a finite number for alpha, got the string 'loud'"},
      {to("gesture", {-0.15F, NAN}), "expected a finite number for beta, got nan"},
      {to("pitch", {1e300}), "expected a finite number for pitch"},
      {to("stream", {"alpha:beta", 1000, 0}), "expected layout rate index samples"},
      {to("stream", {"alpha:betta", 1000, 0, 0, 0}), "did you mean 'beta'?"},
      {to("stream", {"alpha", 1000, 0, 0}), "expected both alpha and beta"},
      {to("stream", {"pitch", 0, 0, 0}), "expected a rate from 10 to 192000"},
      {to("stream", {"pitch", 1000, -2, 0}), "expected an index"},
      {to("stream", {"alpha:beta", 1000, 0, 0, 0, 0}), "expected whole frames"},
      {to("stream", {"pitch", 1000, 0, Blob(404)}), "at most 100 ms"},
      {to("render", {"pitch", 1000, 0, Blob(5)}), "expected a blob of little-endian float32"},
      {to("render", {"pitch", 1000, 0, 440, INFINITY}),
       "expected finite samples, got inf for pitch in frame 1"},
      {to("set", {"gamma"}), "expected a key and a value"},
      {to("set", {"gamma", NAN}), "expected 5000 to 50000"},
      {to("set", {"output", 3}), "expected a channel from 1 to 2"},
      {to("subscribe", {70000}), "expected a port"},
      {to("subscribe", {"192.0.2.1"}), "expected [port] [list|blob [redundancy]|rtp [L16|L24]]"},
  };
}

std::vector<float> innocent_voice(SimulatedDaemon& daemon, const Datagram* interruption) {
  daemon.send({"/voice/a/pitch", {900}});
  daemon.run_until(0.01);
  if (interruption != nullptr) daemon.send_bytes(*interruption);
  daemon.run_until(0.03);
  return daemon.left;
}

TEST(BadMessage, GetsItsReasonAndChangesNothing) {
  SimulatedDaemon undisturbed;
  const std::vector<float> expected = innocent_voice(undisturbed, nullptr);
  for (const auto& [packet, reason] : cases()) {
    SimulatedDaemon daemon;
    EXPECT_EQ(innocent_voice(daemon, &packet), expected) << reason;
    EXPECT_THAT(daemon.errors(), HasSubstr(reason));
    EXPECT_THAT(daemon.log(), HasSubstr(reason));
    EXPECT_EQ(daemon.status()["voice_count"], 1) << reason;
  }
}

TEST(BadMessage, OneVoiceTooManyIsRefusedUntilAnotherStops) {
  Simulation two;
  two.policy.max_voices = 2;
  SimulatedDaemon daemon(two);
  for (const char* name : {"a", "b", "c"}) daemon.send({voice_address(name, "pitch"), {0}});
  EXPECT_THAT(daemon.errors(), HasSubstr("expected at most 2"));
  daemon.send({"/voice/a/stop", {}});
  daemon.send({"/voice/c/pitch", {900}});
  daemon.run_until(0.2);
  EXPECT_NEAR(pitch_hz(between(daemon.left, 0.1, 0.2)), 900, 1);
}

TEST(BadMessage, AFloodGetsFewRepliesAndHidesNoOneElses) {
  SimulatedDaemon daemon;
  for (int i = 0; i < 5000; ++i) daemon.send({"/nowhere", {}});
  daemon.send({"/elsewhere", {}}, rig.at(5001));
  daemon.run_until(1);
  EXPECT_LE(daemon.replies<reply::Error>().size(), 64);
  EXPECT_EQ(daemon.replies<reply::Error>(rig.at(5001)).at(0).address, "/elsewhere");
  EXPECT_LT(std::ranges::count(daemon.log(), '\n'), 30);
  EXPECT_THAT(daemon.log(), HasSubstr("4981 more warnings"));
  EXPECT_EQ(daemon.status()["network"]["errors"], 5001);
}

TEST(BadMessage, AnErrorIsNotAnsweredWithAnError) {
  SimulatedDaemon daemon;
  daemon.send_bytes(encode(reply::Error{"/a", "b"}));
  EXPECT_EQ(daemon.errors(), "");
}

TEST(BadMessage, AHugeTokenIsRefusedAndNotFatal) {
  SimulatedDaemon daemon;
  daemon.send({"/server/ping", {std::string(65480, 'x')}});
  EXPECT_THAT(daemon.errors(), HasSubstr("at most 65507 bytes"));
}

TEST(Bundle, NoPeriodBeginsBetweenItsMessages) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/b/set", {"output", 2}});
  const std::vector<Message> two_source_moment{{"/voice/a/gesture", {-0.15F, -1}},
                                               {"/voice/b/gesture", {-0.15F, -1}}};
  const std::vector<Element> parts = decode(encode_bundle(two_source_moment, std::nullopt));
  daemon.send_element(parts.at(0));
  daemon.run_until(1.5 * SimulatedDaemon::period_s);
  daemon.send_element(parts.at(1));
  daemon.run_until(0.05);
  EXPECT_GT(peak(daemon.left), 0.01);
  EXPECT_TRUE(daemon.left == daemon.right);
}

}  // namespace
}  // namespace syrinx::test::bad_input_test
