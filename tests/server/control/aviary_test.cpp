// Eight cages on one card, through three weeks in which all goes wrong. Each day is a few seconds.
#include <sys/resource.h>

#include <csignal>
#include <random>

#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::aviary_test {
namespace {

using testing::Contains;

constexpr std::size_t cages = 8;
constexpr int days = 21, notes_a_day = 6;

/// The disk of a daemon that can be killed.
struct Mortal final : RecordSink {
  Mortal(const Path& folder, int day)
      : writer({folder, 600, "bouts", 0.2, 0.2},
               WallTime(std::chrono::seconds(1800000000 + 86400 * day)), {}) {}
  void add(Entry entry) override {
    if (is_alive && (saves || !std::holds_alternative<entry::Save>(entry.what)))
      writer.add(std::move(entry));
  }

  RecordWriter writer;
  bool is_alive = true, saves = true;
};

class Aviary : public ReportedDays {
 protected:
  enum class End : std::uint8_t { orderly, killed, power_cut };

  Config design(int last_duration_ms = 20) {
    std::string text;
    for (std::size_t cage = 1; cage <= cages; ++cage)
      text += fmt::format(
          "[voice.c{0}]\nmute = 'both'\ninput_sound = {0}\noutput = {0}\n[voice.c{0}.experiment]\n"
          "seed = {0}\nduration_ms = {1}\nalteration.mask_db = -30\n"
          "phase = [{{kind = 'baseline', days = 3}}, {{kind = 'hold'}}]\n",
          cage, cage == cages ? last_duration_ms : 20);
    return read_config(folder.write("rig.toml", text));
  }

  /// Each bird sings at each of these times, but for one whose microphone is dead.
  void start(int day, std::initializer_list<double> songs_s = {0}, std::size_t dead = cages) {
    disk = std::make_unique<Mortal>(folder / "records", day);
    config = design(day > 8 ? 30 : 20);
    Simulation simulation = configured(config);
    simulation.policy.max_voices = simulation.inputs = simulation.channels = cages;
    simulation.record_sink = disk.get();
    simulation.records = true;
    simulation.record_folder = disk->writer.folder();
    simulation.first_wall_s = 86400.0 * day;
    const Signal song = whistled("abcabc");
    std::vector<float> sound(48000 * (dead < cages ? 11 : 3));
    for (const double time_s : songs_s)
      std::ranges::copy(song.samples, sound.begin() + std::lround(48000 * time_s));
    std::minstd_rand random(1);
    for (const float sample : sound) {
      const float hiss = 1e-6F * (static_cast<float>(random() % 201) - 100);
      for (std::size_t cage = 0; cage < cages; ++cage)
        simulation.heard.push_back(cage == dead ? 0 : sample + hiss);
    }
    for (std::size_t cage = 0; cage < cages; ++cage)
      simulation.room.push_back({cage, cage, 480, 0.1});
    daemon = std::make_unique<SimulatedDaemon>(simulation);
  }

  void end(double time_s, End how = End::orderly) {
    daemon->run_until(time_s);
    for (const std::string& alarm : daemon->alarms()) alarms.insert(alarm);
    first_cage = daemon->played[0];
    disk->writer.flush();
    const Path log = disk->writer.folder() / "log-000001.jsonl";
    const std::uintmax_t size = file_size(log);
    disk->is_alive = how == End::orderly;
    daemon->shut_down();
    daemon->run_until(time_s + 0.05);
    daemon.reset();
    disk.reset();
    if (how != End::orderly) resize_file(log, size);
    if (how == End::power_cut) std::filesystem::resize_file(folder / "rig.c2.state.json", 0);
  }

  void live_with_a_full_disk(int day) {
    start(day);
    daemon->run_until(0.9);
    rlimit limit{};
    getrlimit(RLIMIT_FSIZE, &limit);
    const auto handler = std::signal(SIGXFSZ, SIG_IGN);
    const rlimit full{0, limit.rlim_max};
    setrlimit(RLIMIT_FSIZE, &full);
    daemon->host.record.fault = disk->writer.flush();
    daemon->host.record_is_stuck = disk->writer.is_stuck();
    setrlimit(RLIMIT_FSIZE, &limit);
    std::ignore = std::signal(SIGXFSZ, handler);
    end(1.3);
  }

  /// Returns how many songs each bird sang.
  int live(int day) {
    if (day == 4 || day == 6) {
      start(day);
      daemon->run_until(0.2);
      disk->saves = false;
      end(0.9, day == 4 ? End::killed : End::power_cut);
    } else if (day == 8) {
      start(day, {0, 1.5});
      daemon->run_until(0.3);
      daemon->controller().reload(configured(design(30)).policy);
      end(2.4);
    } else if (day == 10 || day == 12) {
      start(day);
      daemon->send({day == 10 ? "/voice/c3/pause" : "/voice/c3/resume", {}});
      end(0.9);
    } else if (day == 14) {
      live_with_a_full_disk(day);
    } else if (day == 16) {
      start(day, {0}, 3);
      end(10.5);
    } else if (day == 18) {
      start(day, {0, 1.5});
      daemon->run_until(1.4);
      daemon->room.erase(daemon->room.begin() + 4);
      end(2.8);
    } else {
      start(day);
      end(0.9);
    }
    return day == 8 || day == 18 ? 2 : 1;
  }

  Config config;
  std::unique_ptr<Mortal> disk;
  std::unique_ptr<SimulatedDaemon> daemon;
  std::set<std::string> alarms;
  std::vector<float> first_cage;
};

TEST_F(Aviary, EveryFaultIsToldAndNoTrialIsLostInThreeWeeks) {
  int songs = 0;
  std::vector<float> undisturbed;
  for (int day = 0; day < days; ++day) {
    songs += live(day);
    first_cage.resize(43000);
    if (day == 3) undisturbed = first_cage;
    EXPECT_EQ(peak(first_cage) > 0, day >= 3) << day;
    EXPECT_TRUE(day < 3 || first_cage == undisturbed) << day;
  }
  EXPECT_THAT(alarms,
              ElementsAre(":record", "c2:state", "c3:paused", "c4:microphone_dead", "c5:loop"));

  const std::vector<ExperimentResult> results = report();
  ASSERT_EQ(results.size(), cages);
  const std::array<int, cages> songs_missed{0, 0, 2, 1};
  const std::array<const char*, cages> told{
      "the record is failing", "from its backup",      "is paused",
      "microphone is dead",    "stopped hearing",      "a crash or a power cut",
      "the record is failing", "duration_ms became 30"};
  for (std::size_t cage = 0; cage < cages; ++cage) {
    const int trials = notes_a_day * (songs - songs_missed[cage]);
    EXPECT_EQ(results[cage].trials, trials) << cage;
    EXPECT_EQ(read_state(folder / fmt::format("rig.c{}.state.json", cage + 1)).progress.trials,
              trials);
    EXPECT_THAT(results[cage].caveats, Contains(HasSubstr(told[cage])));
    EXPECT_THAT(results[cage].caveats, testing::Not(Contains(HasSubstr("follows trial"))));
  }
}

}  // namespace
}  // namespace syrinx::test::aviary_test
