// The real daemon, into a real JACK server. Periods are long, and no time is asserted.
#include "tests/support/jack.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>
#include <sstream>

#include "clients/cpp/client.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::jack_test {
namespace {

/// The median over pieces, since an xrun may spoil any one of them.
double recorded_pitch(const JackRecorder& recorder, int rate) {
  constexpr std::size_t piece = 4096;
  constexpr std::size_t pieces = 9;
  wait_until(
      [&] { return recorder.sound().size() >= onset(recorder.sound()) + (pieces + 1) * piece; },
      "a recording");
  std::vector<double> pitches;
  for (std::size_t i = 1; i <= pieces; ++i) {
    pitches.push_back(
        pitch_hz(recorder.sound().subspan(onset(recorder.sound()) + i * piece, piece), rate));
  }
  std::ranges::sort(pitches);
  return pitches[pieces / 2];
}

class Jack : public testing::TestWithParam<int> {};

INSTANTIATE_TEST_SUITE_P(Hz, Jack, testing::Values(48000, 44100));

TEST(JackMidi, ASequencersNoteIsSungAndEndsWithTheBridge) {
  const JackServer server(48000, 2048);
  const Daemon daemon({"--audio", "jack"});
  const Process sequencer({"jack_midiseq", "keys", "96000", "0", "81", "94000"});
  wait_until([] { return run({"jack_lsp"}).out.find("keys:out") != std::string::npos; },
             "the sequencer");
  const Words bridge{"syrinx", "bridge", "midi", "--midi", "jack", "--server", daemon.address()};
  const auto from = [&](const char* port) {
    Words words = bridge;
    words.emplace_back(port);
    return words;
  };
  EXPECT_THAT(run(from("piano")).err, HasSubstr("found 0; there are:"));
  const JackRecorder recorder("syrinxd:outport 0", 40);
  Process playing(from("keys"));
  EXPECT_NEAR(cents(recorded_pitch(recorder, 48000), 880), 0, 2);
  playing.signal(SIGINT);
  EXPECT_EQ(playing.wait(), 0);
  wait_until([&] { return peak(recorder.sound().last(9600)) < 1e-5; }, "silence");
}

TEST(JackMidi, AKeyboardThatIsUnpluggedFallsSilentAndIsHeardWhenItReturns) {
  const JackServer server(48000, 2048);
  const Daemon daemon({"--audio", "jack"});
  const JackRecorder recorder("syrinxd:outport 0", 60);
  Process keys({"jack_midiseq", "keys", "96000", "0", "81", "95990"});
  wait_until([] { return run({"jack_lsp"}).out.find("keys:out") != std::string::npos; },
             "the sequencer");
  const Process bridge(
      {"syrinx", "bridge", "midi", "keys", "--midi", "jack", "--server", daemon.address()});
  EXPECT_NEAR(cents(recorded_pitch(recorder, 48000), 880), 0, 2);
  keys.signal(SIGTERM);
  keys.wait();
  wait_until([&] { return bridge.err().find("port has gone") != std::string::npos; }, "its word");
  wait_until([&] { return peak(recorder.sound().last(9600)) < 1e-5; }, "silence");
  const Process back({"jack_midiseq", "keys", "96000", "0", "93", "95990"});
  wait_until(
      [&] {
        const std::span<const float> last = recorder.sound().last(4096);
        return peak(last) > 0.001 && std::abs(cents(pitch_hz(last, 48000), 1760)) < 2;
      },
      "its new note");
}

TEST_P(Jack, EachPortHasItsVoiceAtTheRightPitch) {
  const JackServer server(GetParam(), 2048);
  Daemon daemon({"--audio", "jack"});
  const JackRecorder first("syrinxd:outport 0", 20);
  const JackRecorder second("syrinxd:outport 1", 20);
  ASSERT_EQ(
      run({"oscsend", "localhost", daemon.port(), "/voice/a/gesture", "ff", "-0.15", "-0.5"}).code,
      0);
  Client client(daemon.address());
  client.set("b", "output", 2.0);
  client.gesture("b", -0.15F, -0.0115F);
  EXPECT_NEAR(cents(recorded_pitch(first, GetParam()), 3220.576), 0, 1);
  EXPECT_NEAR(cents(recorded_pitch(second, GetParam()), 715.7622), 0, 1);
  daemon.signal(SIGTERM);
  EXPECT_EQ(daemon.wait(), 0) << daemon.err();
}

TEST(JackInputs, DriveTheVoicesThatTheConfigurationMapsThemTo) {
  const JackServer server(48000, 2048);
  const Folder folder;
  Daemon daemon({"--audio", "jack", "--config", folder.write("rig.toml", R"(
      [voice.copy]
      input_sound = 1
      sound_floor_s = 100
      [voice.breath]
      input_pressure = 2
      emg_left_a0 = -0.5
      output = 2)")});
  const JackRecorder copy("syrinxd:outport 0", 20);
  const JackRecorder breath("syrinxd:outport 1", 20);
  const auto whistle = [](double t) { return 0.1 * std::sin(2 * std::numbers::pi * 2500 * t); };
  const JackPlayer microphone("syrinxd:inport 0", sampled("sound", {whistle}, 1, 48000).samples);
  const JackPlayer sensor("syrinxd:inport 1", {0.5F});
  EXPECT_NEAR(cents(recorded_pitch(copy, 48000), 2500), 0, 3);
  EXPECT_NEAR(cents(recorded_pitch(breath, 48000), 3220.576), 0, 1);
  daemon.signal(SIGTERM);
  EXPECT_EQ(daemon.wait(), 0) << daemon.err();

  EXPECT_THAT(run({"syrinxd", "--port", "0", "--audio", "jack", "--inputs", "3"}).err,
              HasSubstr("'system' has 2 inputs, and 3 are needed"));
  EXPECT_THAT(run({"syrinxd", "--port", "0", "--audio", "none", "--inputs", "1"}).err,
              HasSubstr("there is no sound card"));
}

TEST(JackLoopback, AgreesWithJackIodelayAndGivesNoNumberWithoutACable) {
  constexpr int period = 2048;
  constexpr int delay = 1234;
  const JackServer server(48000, period);
  double reference = 0;
  {
    const Process iodelay({"stdbuf", "-oL", "jack_iodelay"});
    const JackCable cable("jack_delay:out", "jack_delay:in", delay);
    wait_until(
        [&] {  // It takes a while to settle.
          std::vector<double> readings;
          std::istringstream out(iodelay.out());
          for (std::string line; std::getline(out, line);) {
            if (line.find("total roundtrip") != std::string::npos)
              readings.push_back(std::stod(line));
          }
          reference = readings.empty() ? 0 : readings.back();
          return readings.size() > 3 && std::abs(reference - readings[readings.size() - 4]) < 0.1;
        },
        "jack_iodelay");
  }
  EXPECT_NEAR(reference, period + delay, 0.5);  // JACK closes a loop with one period.

  const Folder folder;
  const Daemon daemon({"--audio", "jack", "--inputs", "2"});
  const JackCable cable("syrinxd:outport 1", "syrinxd:inport 0", delay);
  Words words{
      "syrinx",         "latency", "--loopback", "--server",          daemon.address(), "--json",
      "--measurements", "9",       "--plot",     folder / "loop.png", "--output",       "2"};
  const Outcome wired = run(words);
  ASSERT_EQ(wired.code, 0) << wired.err;
  const auto report = nlohmann::json::parse(wired.out);
  EXPECT_NEAR(report["device_round_trip_frames"], reference, 0.5);
  EXPECT_NEAR(report["round_trip_frames"], reference, 0.5);
  EXPECT_EQ(report["stages"]["period"]["frames"], 0);
  EXPECT_GT(std::filesystem::file_size(folder / "loop.png"), 10000);

  words.back() = "1";
  const Outcome open = run(words);
  EXPECT_EQ(open.code, 1);
  EXPECT_THAT(open.err, HasSubstr("heard nothing"));
  EXPECT_THAT(open.out, Not(HasSubstr("round_trip")));
  EXPECT_THAT(Client(daemon.address()).status(), HasSubstr(R"("voice_count":0)"));
}

TEST(JackDevices, AreListedAndNamedWhenOneIsMissing) {
  const JackServer server(48000, 2048);
  EXPECT_THAT(run({"syrinxd", "--list-devices"}).out,
              HasSubstr("jack  'system', 2 channels, 48000 Hz"));
  const Outcome missing = run({"syrinxd", "--port", "0", "--device", "no such card"});
  EXPECT_EQ(missing.code, 1);
  EXPECT_THAT(missing.err,
              AllOf(HasSubstr("no output device is called 'no such card'"), HasSubstr("'system'")));
  EXPECT_THAT(Daemon(Words{}).err(), HasSubstr("audio jack 'system'"));
}

}  // namespace
}  // namespace syrinx::test::jack_test
