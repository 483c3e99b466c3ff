// `syrinx`, as its user runs it.
#include <nlohmann/json.hpp>

#include "clients/cpp/client.hpp"
#include "server/sound_files/sound_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace syrinx::test::cli_test {
namespace {

using nlohmann::json;

/// Long enough that no stall of the machine makes a block late.
constexpr const char* long_delay = "stream_delay_ms=500";

class Cli : public testing::Test {
 protected:
  static json report_of(Words words) {
    words.insert(words.begin(), "syrinx");
    words.emplace_back("--json");
    const Outcome outcome = run(words);
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    return json::parse(outcome.out);
  }

  Folder folder;
  std::string out = folder / "out.wav";
  std::string notes =
      folder.write("notes.csv", "time,pitch\n0,0\n0.2,1000\n0.5,1000\n0.5,0\n0.6,2000\n0.9,2000\n");
};

TEST_F(Cli, RenderTakesAVoiceFileUnderItsFlags) {
  const std::string voice = folder.write("voice.toml", "gamma = 30000\nceiling_db = -40");
  const std::string table =
      folder.write("a.csv", "time,alpha,beta\n0,-0.15,-0.5\n0.3,-0.15,-0.5\n");
  const json report = report_of(
      {"render", "--set", "ceiling_db=-30", table, "-o", out, "--voice", voice, "--rate", "44100"});
  const Sound sound = read_sound(out);
  EXPECT_EQ(sound.rate, 44100);
  EXPECT_EQ(sound.samples.size(), 13230);
  EXPECT_NEAR(pitch_hz(between(sound.samples, 0.1, 0.3), 44100), 3220.576 * 30000 / 23500, 1);
  EXPECT_NEAR(decibels(peak(sound.samples)), -30, 0.01);
  EXPECT_NEAR(report["peak_db"].get<double>(), -30, 0.01);
}

TEST_F(Cli, SingEqualsRenderOfItsGestures) {
  report_of({"sing", "zebra-finch", "-o", out, "--gestures", folder / "song.csv"});
  report_of({"render", folder / "song.csv", "-o", folder / "again.wav"});
  EXPECT_GT(peak(read_sound(out).samples), 0.1);
  EXPECT_EQ(read_sound(out).samples, read_sound(folder / "again.wav").samples);
}

TEST_F(Cli, PlayBringsBackTheSongAndLeavesNoVoice) {
  const Daemon daemon;
  const json report = report_of(
      {"play", notes, "-o", out, "--server", daemon.address(), "--set", long_delay, "--plot"});
  const std::vector<float> sound = read_sound(out).samples;
  EXPECT_GT(std::filesystem::file_size(report["plot"].get<std::string>()), 10000);
  EXPECT_EQ(sound.size(), 43200);
  EXPECT_NEAR(cents(pitch_hz(between(sound, 0.3, 0.45)), 1000), 0, 1);
  EXPECT_NEAR(cents(pitch_hz(between(sound, 0.7, 0.85)), 2000), 0, 1);
  EXPECT_LT(peak(between(sound, 0, 0.1)), 1e-6);
  EXPECT_EQ(report["gaps"], 0);
  EXPECT_EQ(report["latency"]["count"], 2);
  EXPECT_EQ(report_of({"status", "--server", daemon.address()})["voice_count"], 0);
}

TEST_F(Cli, PlayLeavesANamedVoiceItsCeilingAndItsGainEvenIfItWasIdle) {
  const Daemon daemon({"--audio", "none", "--idle-s", "0.5"});
  Client client(daemon.address());
  client.set("cage", "ceiling_db", -30.0);
  client.channel("cage", Channel::gain, 0.25);
  wait_until([&] { return json::parse(client.status())["voice_count"] == 0; }, "it to be freed");
  report_of({"play", notes, "--name", "cage", "--server", daemon.address(), "--set", long_delay});
  const json voice = json::parse(client.voice_status("cage")).at("voices").at(0);
  EXPECT_EQ(voice.at("settings").at("ceiling_db"), -30);
  EXPECT_EQ(voice.at("settings").at("stream_delay_ms"), 10);
  EXPECT_EQ(voice.at("held").at("gain"), 0.25);
}

TEST_F(Cli, PlayKeepsWhatItHasWhenInterrupted) {
  const Daemon daemon;
  Client client(daemon.address());
  Process player({"syrinx", "play", folder.write("long.csv", "time,pitch\n0,900\n60,900\n"), "-o",
                  out, "--server", daemon.address(), "--set", long_delay});
  wait_until(
      [&] { return json::parse(client.status()).value("/voices/0/blocks"_json_pointer, 0) > 300; },
      "a stream");
  player.signal(SIGINT);
  EXPECT_EQ(player.wait(), 1);
  EXPECT_NEAR(pitch_hz(between(read_sound(out).samples, 0.1, 0.25)), 900, 1);
  EXPECT_EQ(json::parse(client.status())["voice_count"], 0);
}

TEST_F(Cli, LatencyReportsThreeFiguresAndWhatTheyLeaveOut) {
  const Daemon daemon;
  const json report = report_of({"latency", "--server", daemon.address(), "--count", "50",
                                 "--onsets", "10", "--set", long_delay});
  for (const char* name : {"ping", "render", "stream"}) {
    const json& row = report.at(name);
    EXPECT_GT(row.at("p50_ms"), 0);
    EXPECT_LE(row.at("p50_ms"), row.at("p99_ms"));
    EXPECT_LE(row.at("p99_ms"), row.at("p99_9_ms"));
    EXPECT_LE(row.at("p99_9_ms"), row.at("max_ms"));
    EXPECT_LT(row.at("loss"), 1);
    EXPECT_THAT(row.at("leaves_out").get<std::string>(), Not(IsEmpty()));
  }
  EXPECT_EQ(report["ping"]["count"], 50);
}

TEST_F(Cli, StatusListsEveryVoice) {
  const Daemon daemon;
  Client client(daemon.address());
  for (int i = 0; i < 200; ++i) {
    client.set(fmt::format("cage{:03}", i), "gain_db", -6.0);
    client.ping();
  }
  EXPECT_EQ(report_of({"status", "--server", daemon.address()})["voices"].size(), 200);
  EXPECT_THAT(run({"syrinx", "status", "--server", daemon.address()}).out,
              AllOf(HasSubstr("200 of 256"), HasSubstr("cage199")));
}

TEST_F(Cli, FailuresNameTheirCauseAndSpareTheOutput) {
  Daemon gone;
  gone.signal(SIGTERM);
  gone.wait();
  const Daemon daemon;
  out = folder.write("out.wav", "an earlier take");
  const std::vector<std::tuple<Words, int, std::string>> cases{
      {{"render", folder.write("bad.csv", "time,pitch\n0,1\n1,x\n"), "-o", out},
       1,
       "bad.csv:3: expected a finite number for pitch"},
      {{"render", notes, "-o", notes}, 1, "is the input"},
      {{"render", notes, "-o", folder / "no/such.wav"}, 1, "cannot write"},
      {{"render", notes, "-o", folder / "a.mp3"}, 2, "expected a name that ends in .wav or .flac"},
      {{"play", notes, "-o", out, "--server", gone.address()}, 1, "is syrinxd running?"},
      {{"play", notes, "-o", out, "--server", daemon.address(), "--set", "output=9"},
       1,
       "expected a channel from 1 to 2"},
      {{"status", "--server", "127.0.0.1:http"}, 2, "expected a server as HOST:PORT"},
      {{"render", notes}, 2, "--output is required"},
      {{"render", notes, "-o", out, "--set", "gama=1"}, 2, "did you mean 'gamma'?"},
      {{"render", notes, "-o", out, "--set", "gian=1"}, 2, "did you mean 'gain_db'?"},
      {{"sing", "canary", "--gestures", out}, 2, "expected a table's name"},
      {{"rtp", "bird", "-o", out, "--server", gone.address()}, 2, "ends in .sdp"},
      {{"sing", "dodo", "-o", out}, 2, "zebra-finch"},
      {{"whistle"}, 2, "whistle"},
      {{"rehears"}, 2, "did you mean 'rehearse'?"},
      {{"render", folder.write("bare.csv", "0,1\n1,1\n"), "-o", out}, 2, "--layout"},
      {{}, 2, "Usage"},
  };
  for (auto [words, code, reason] : cases) {
    words.insert(words.begin(), "syrinx");
    const Outcome outcome = run(words);
    EXPECT_EQ(outcome.code, code) << reason;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
  }
  EXPECT_EQ(read_text(out), "an earlier take");
}

TEST(Manual, EachHelpHasAnExampleWhoseFlagsItKnows) {
  std::vector<Words> commands{
      {"syrinxd"}, {"syrinx", "bridge", "midi"}, {"syrinx", "bridge", "intan"}};
  const std::string all = run({"syrinx", "--help"}).out;
  std::istringstream lines(
      all.substr(all.find("Subcommands:"), all.find("Example:") - all.find("Subcommands:")));
  for (std::string line; std::getline(lines, line);) {
    if (line.size() > 2 && line.starts_with("  ") && line[2] != ' ')
      commands.push_back({"syrinx", line.substr(2, line.find(' ', 2) - 2)});
  }
  EXPECT_GT(commands.size(), 24);
  for (Words words : commands) {
    words.emplace_back("--help");
    const std::string help = run(words).out;
    const std::size_t example = help.find("Example: syrinx");
    ASSERT_NE(example, std::string::npos) << words[1];
    std::istringstream typed(help.substr(example));
    for (std::string word; typed >> word;)
      EXPECT_THAT(help.substr(0, example), HasSubstr(word[0] == '-' ? word : "")) << words[1];
  }
}

TEST(Manual, ListsEverySettingAsItIsDeclared) {
  EXPECT_THAT(read_text(SOURCE_FOLDER "/docs/settings.md"),
              HasSubstr(run({"syrinx", "settings"}).out));
}

TEST(Map, WritesItsTablesAndReplacesNoOneElses) {
  const Folder folder;
  const Words map{"syrinx", "map", "-o",         folder / "a.png",
                  "--size", "20",  "--gestures", folder / "b.csv"};
  ASSERT_EQ(run({"syrinx", "sing", "zebra-finch", "--gestures", folder / "b.csv"}).code, 0);
  for (int again = 0; again < 2; ++again) ASSERT_EQ(run(map).code, 0);
  EXPECT_EQ(std::ranges::count(read_text(folder / "a.csv"), '\n'), 401);
  EXPECT_THAT(read_text(folder / "a.curves.csv"), HasSubstr("takens_bogdanov,1,"));
  EXPECT_GT(std::filesystem::file_size(folder / "a.png"), 10000);
  const std::string gestures = read_text(folder / "b.csv");
  EXPECT_THAT(run({"syrinx", "map", "-o", folder / "b.png"}).err, HasSubstr("is no map's"));
  EXPECT_EQ(read_text(folder / "b.csv"), gestures);
}

}  // namespace
}  // namespace syrinx::test::cli_test
