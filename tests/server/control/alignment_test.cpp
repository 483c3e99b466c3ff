// Whether a rig can line up the sound, the trials and the record with its own samples.
#include <random>

#include "protocol/limits.hpp"
#include "server/record/record_writer.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/trials.hpp"

namespace syrinx::test::alignment_test {
namespace {

using nlohmann::json;

/// Notes of 50 ms, four a second, each from a quarter's 100th millisecond.
Signal notes(double seconds, float rate) {
  const auto pitch = [rate](double t) {
    const std::int64_t in_quarter = std::llround(t * rate) % std::llround(rate / 4);
    const auto ms = static_cast<double>(1000 * in_quarter) / rate;
    return ms >= 100 && ms < 150 ? 3000 : 0;
  };
  return sampled("pitch", {pitch}, seconds, rate);
}

class Alignment : public testing::Test {
 protected:
  void run(const std::string& more, double card_ppm,
           const std::function<void(SimulatedDaemon&)>& script) {
    std::filesystem::remove(folder / "rig.a.state.json");
    const Config config = experiment_config(
        folder, "duration_ms = 10\nalteration.gain_db = -1\nsend_to = '127.0.0.1:9'\n" + more);
    RecordWriter writer({folder / "records"}, {}, {});
    record = writer.folder();
    Simulation simulation = configured(config);
    simulation.card_ppm = card_ppm;
    simulation.record_sink = &writer;
    simulation.records = true;
    SimulatedDaemon daemon(simulation);
    script(daemon);
    announced.clear();
    std::ranges::copy_if(daemon.announcements, std::back_inserter(announced),
                         [](const Message& each) { return each.address == "/voice/a/trial"; });
  }

  /// By the recipe of docs/record.md.
  static double position_at(const std::vector<json>& log, double frame) {
    json before;
    for (const json& line : log) {
      if (line["event"] != "take" && line["event"] != "anchor") continue;
      if (line["frame"] >= frame && line["event"] == "anchor")
        return std::lerp(before["position"].get<double>(), line["position"].get<double>(),
                         (frame - before["frame"].get<double>()) /
                             (line["frame"].get<double>() - before["frame"].get<double>()));
      before = line;
    }
    return NAN;
  }

  Folder folder;
  Path record;
  std::vector<Message> announced;
};

TEST_F(Alignment, ARenderingCountsFromTheSendersIndexThroughTheWrap) {
  constexpr float rate = 30000;
  const Signal song = notes(1, rate);
  for (const std::int64_t start : {std::int64_t{90000}, index_modulus - 10000, 5 * index_modulus}) {
    std::vector<reply::Audio> audio;
    run("clock = 'render'", 0, [&](SimulatedDaemon& daemon) {
      for (std::int64_t at = 0; at < 30000; at += 600) {
        const std::int64_t index = start < index_modulus ? wrap_index(start + at) : start + at;
        daemon.send(block("/voice/a/render", song.slice(at, 600), index));
      }
      audio = daemon.replies<reply::Audio>();
    });
    const std::vector<json> trials = logged(record, "trial");
    ASSERT_EQ(trials.size(), 4);
    for (std::int64_t i = 0; i < 4; ++i) {
      const std::int64_t position = trials[i]["position"];
      const std::int64_t frame = trials[i]["frame"];
      // A trial begins within half a millisecond of its note.
      EXPECT_THAT(position - (start + 3000 + 7500 * i), AllOf(testing::Ge(0), testing::Le(15)));
      EXPECT_EQ(position, frame * 5 / 8);
      EXPECT_EQ(std::get<std::int32_t>(announced.at(i).arguments.at(1)), wrap_index(frame));
      EXPECT_EQ(std::get<std::int32_t>(announced.at(i).arguments.back()), wrap_index(position));
    }
    std::int64_t frame = (start * 8 + 4) / 5;
    for (const reply::Audio& part : audio) {
      ASSERT_EQ(part.index, wrap_index(frame));
      frame += std::ssize(part.samples);
    }
  }
}

TEST_F(Alignment, AnyPlayedFrameMapsToTheSendersThroughDriftJitterAndDropouts) {
  constexpr float rate = 8000;
  constexpr std::int64_t start = 123456;
  const Signal song = notes(12, rate);
  std::mt19937 random(1);
  std::vector<float> played;
  run("[voice.a]\nstream_delay_ms = 30", 400, [&](SimulatedDaemon& daemon) {
    daemon.drop_out(4.01, 0.012);
    for (std::int64_t at = 0; at < std::ssize(song.samples); at += 40) {
      daemon.run_until(0.1 + static_cast<double>(at) / rate +
                       static_cast<double>(random() % 40) / 1e4);
      if (at % 2000 != 1600) daemon.send(block("/voice/a/stream", song.slice(at, 40), start + at));
    }
    daemon.run_until(12.3);
    played = daemon.left;
  });
  // The truth is in the sound: each note is heard so long after the sender's sample that starts it.
  const std::vector<float> exact = render_offline(song, {}, 48000).sound;
  const std::vector<json> trials = logged(record, "trial");
  ASSERT_EQ(trials.size(), 48);
  const std::vector<json> log = logged(record);
  const double first_frame = logged(record, "take").at(0)["frame"];
  double most_from_one_anchor = 0;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const auto onset_from = [](Wave sound, std::size_t first) {
      return static_cast<double>(first + onset(sound.subspan(first, 4800)));
    };
    const double heard = onset_from(played, trials[i]["frame"].get<std::size_t>() - 960);
    const double truth = start + onset_from(exact, 12000 * i + 3840) / 6;
    EXPECT_NEAR(position_at(log, heard), truth, 1) << i;
    EXPECT_NEAR(trials[i]["position"], position_at(log, trials[i]["frame"]), 1.5) << i;
    const double unanchored = start + (heard - first_frame) / 6;
    most_from_one_anchor = std::max(most_from_one_anchor, std::abs(unanchored - truth));
  }
  EXPECT_GT(most_from_one_anchor, 20);
}

TEST(StreamStatus, ItsDelayCountsTheBlock) {
  SimulatedDaemon daemon;
  const Signal song = notes(0.33, 1000);
  for (std::int64_t ms = 0; ms < 330; ms += 33) {
    daemon.run_until(0.5 + static_cast<double>(ms + 33) / 1000);  // Once its last frame exists.
    daemon.send(block("/voice/a/stream", song.slice(ms, 33), ms));
  }
  const double heard_ms = 1000 * (daemon.time_of(static_cast<double>(onset(daemon.left))) - 0.6);
  EXPECT_NEAR(daemon.status()["voices"][0]["stream"]["delay_ms"], heard_ms, 1);
  EXPECT_GT(heard_ms, 43);
}

TEST(ReturnedAudio, WithRedundancyOutlastsLostDatagrams) {
  SimulatedDaemon daemon;
  daemon.send({"/voice/a/subscribe", {"blob", 2}});
  daemon.send({"/voice/a/pitch", {2000}});
  daemon.run_until(0.3);
  const std::vector<reply::Audio> parts = daemon.replies<reply::Audio>();
  ASSERT_GT(parts.size(), 30);
  std::vector<float> heard;
  for (std::size_t i = 0; i < parts.size(); i += 3) {  // Two in three are lost.
    ASSERT_LE(parts[i].index - parts[0].index, heard.size());
    heard.resize(parts[i].index - parts[0].index);
    heard.insert(heard.end(), parts[i].samples.begin(), parts[i].samples.end());
  }
  EXPECT_TRUE(std::ranges::equal(heard, Wave(daemon.left).subspan(parts[0].index, heard.size())));
}

}  // namespace
}  // namespace syrinx::test::alignment_test
