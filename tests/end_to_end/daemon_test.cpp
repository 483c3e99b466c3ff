// syrinxd as a process: its flags, its sockets and its signals.
#include <arpa/inet.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "clients/cpp/client.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/jack.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::daemon_test {
namespace {

using namespace std::chrono_literals;

/// Gathers a subscription's audio until there is enough, or no more comes.
std::vector<float> hear(Client& client, std::size_t samples, Clock::duration patience = 20s) {
  std::vector<float> sound;
  while (sound.size() < samples) {
    const std::optional<Reply> reply = client.receive(Clock::now() + patience);
    if (!reply) break;
    const std::vector<float>& more = std::get<reply::Audio>(*reply).samples;
    sound.insert(sound.end(), more.begin(), more.end());
  }
  return sound;
}

nlohmann::json status_of(Client& client) { return nlohmann::json::parse(client.status()); }

TEST(Syrinxd, IsDrivenByLiblo) {
  const Daemon daemon;
  ASSERT_EQ(
      run({"oscsend", "localhost", daemon.port(), "/voice/a/set", "si", "gamma", "30000"}).code, 0);
  ASSERT_EQ(
      run({"oscsend", "localhost", daemon.port(), "/voice/a/gesture", "ff", "-0.15", "-0.5"}).code,
      0);
  Client client(daemon.address());
  client.subscribe("a");
  EXPECT_NEAR(cents(pitch_hz(between(hear(client, 14400), 0.1, 0.3)), 3220.576 * 30000 / 23500), 0,
              1);
}

TEST(Syrinxd, FadesOutOnASignal) {
  for (const int number : {SIGINT, SIGTERM}) {
    Daemon daemon;
    Client client(daemon.address());
    client.subscribe("a");
    client.channel("a", Channel::pitch, 4000);
    const double level = peak(hear(client, 4800));
    daemon.signal(number);
    EXPECT_EQ(daemon.wait(), 0) << daemon.err();
    const std::vector<float> sound = hear(client, SIZE_MAX, 100ms);
    const std::size_t end = offset(sound);
    ASSERT_GT(end, 200);
    EXPECT_NEAR(peak(Wave(sound).subspan(end - 132, 24)) / level, 0.5, 0.15);
    EXPECT_EQ(sound.back(), 0);
  }
}

TEST(Syrinxd, AnswersOnIpv6Loopback) {
  const int probe = socket(AF_INET6, SOCK_DGRAM, 0);
  sockaddr_in6 loopback{AF_INET6, 0, 0, in6addr_loopback, 0};
  const bool has_ipv6 = bind(probe, reinterpret_cast<sockaddr*>(&loopback), sizeof loopback) == 0;
  close(probe);
  if (!has_ipv6) GTEST_SKIP() << "this machine has no IPv6";
  const Daemon daemon;
  EXPECT_EQ(Client("[::1]:" + daemon.port()).ping().rate, 48000);
}

TEST(Syrinxd, IgnoresHostsThatAreNotAllowed) {
  const Daemon daemon({"--audio", "none", "--allow", "127.0.0.8/30"});
  const auto send_from = [&](const char* host, const Message& message) {
    const int sender = socket(AF_INET, SOCK_DGRAM, 0);
    sockaddr_in address{AF_INET, 0, {inet_addr(host)}, {}};
    ASSERT_EQ(bind(sender, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
    address = {AF_INET,
               htons(static_cast<std::uint16_t>(std::stoi(daemon.port()))),
               {inet_addr("127.0.0.1")},
               {}};
    const Datagram bytes = encode(message);
    sendto(sender, bytes.data(), bytes.size(), 0, reinterpret_cast<sockaddr*>(&address),
           sizeof address);
    close(sender);
  };
  send_from("127.0.0.7", {"/voice/stranger/pitch", {0}});
  send_from("127.0.0.9", {"/voice/friend/pitch", {0}});
  Client client(daemon.address());
  wait_until([&] { return status_of(client)["voice_count"] > 0; }, "a voice");
  const nlohmann::json status = status_of(client);
  EXPECT_EQ(status["voice_count"], 1);
  EXPECT_EQ(status["voices"][0]["name"], "friend");
  EXPECT_EQ(status["network"]["ignored_datagrams"], 1);
}

TEST(Syrinxd, TakesItsConfigurationUnderItsFlags) {
  const Folder folder;
  const std::string config = folder.write("lab.toml",
                                          "audio = 'none'\nrate = 32000\nblock = 32\nchannels = "
                                          "4\nmax_voices = 3\nallow = ['127.0.0.2', '::1']\n"
                                          "[defaults]\ngain_db = -6\n[voice.cage4]\noutput = 4\n");
  const Daemon daemon({"--config", config, "--rate", "044100"});
  Client client(daemon.address());
  client.channel("cage4", Channel::pitch, 0);
  const nlohmann::json status = status_of(client);
  EXPECT_EQ(status["audio"]["rate"], 44100);
  EXPECT_EQ(status["audio"]["block"], 32);
  EXPECT_EQ(status["max_voices"], 3);
  EXPECT_EQ(status["voices"][0]["settings"]["output"], 4);
  EXPECT_EQ(status["voices"][0]["settings"]["gain_db"], -6);
}

TEST(Syrinxd, SaysWhyItCannotStart) {
  const Folder folder;
  const Daemon first;
  const std::vector<std::tuple<Words, int, std::string>> cases{
      {{"--port", first.port()}, 1, "127.0.0.1:" + first.port() + ": the port is in use"},
      {{"--port", "0", "--listen", "0.0.0.0"}, 2, "expected --allow"},
      {{"--allow", "10.0.0.0/40"}, 2, "--allow"},
      {{"--config", folder.write("e.toml", "[voice.a.trigger]\nmin_hz = 1")},
       1,
       "did you mean [voice.NAME.experiment.trigger]?"},
      {{"--port", "0", "--device", "no such card"}, 1, "the devices present are"},
      {{"--config", folder.write("a.toml", "\nprot = 1")},
       1,
       "a.toml:2: unknown key 'prot'; did you mean 'port'?"},
      {{"--config", folder.write("b.toml", "rate = 5")}, 1, "b.toml:1: --rate"},
      {{"--port", "0", "--config", folder.write("c.toml", "[voice.a]\noutput = 3")},
       1,
       "voice a: output: expected a channel from 1 to 2, got 3; --channels opens more"},
      {{"--config", folder.write("d.toml", "ceiling-db = -3\nceiling_db = -30")},
       1,
       "d.toml:2: expected 'ceiling_db' once"},
      {{"--port", "70000"}, 2, "--port"},
      {{"--ceiling-db", "nan"}, 2, "expected -120 to 0"},
  };
  for (auto [words, code, reason] : cases) {
    words.insert(words.begin(), {"syrinxd", "--audio", "none"});
    const Outcome outcome = run(words);
    EXPECT_EQ(outcome.code, code) << reason;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
  }
}

TEST(Syrinxd, WithNoCardSaysSoAndRunsOnItsTimer) {
  hide_sound_systems();
  const Daemon daemon(Words{});
  EXPECT_THAT(daemon.err(), HasSubstr("no sound card"));
  Client client(daemon.address());
  client.subscribe("a");
  EXPECT_GE(hear(client, 4800).size(), 4800);
}

TEST(Syrinxd, SaysWhenPriorityIsRefusedAndRunsOn) {
  const std::string program = PROGRAM_FOLDER "/syrinxd";
  Words words{"prlimit", "--rtprio=0", program, "--audio", "none", "--port", "0"};
  if (geteuid() == 0) words.insert(words.begin(), {"setpriv", "--bounding-set=-sys_nice"});
  Process daemon(words);
  wait_until(
      [&] { return daemon.err().find("listening") != std::string::npos || !daemon.running(); },
      "the daemon");
  if (daemon.err().starts_with("setpriv")) GTEST_SKIP() << daemon.err();
  EXPECT_THAT(daemon.err(),
              AllOf(HasSubstr("real-time priority was refused"), HasSubstr("listening")));
}

}  // namespace
}  // namespace syrinx::test::daemon_test
