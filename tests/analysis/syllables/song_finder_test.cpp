#include "analysis/syllables/song_finder.hpp"

#include <random>

#include "analysis/report/song_export.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/reported_days.hpp"
#include "tests/support/whistles.hpp"

namespace syrinx::test::song_finder_test {
namespace {

/// Bursts of noise that die away, as pecks or wing beats do.
Signal knocks(int count, double period_s, double decay_s) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.1);
  return sampled("sound", {[&](double t) {
                   return noise(random) * std::exp(-std::fmod(t, period_s) / decay_s);
                 }},
                 count * period_s, 48000);
}

TEST(SongFinder, AMicrophoneAloneGivesItsSongsByTheirTime) {
  const Signal quiet = whistled("    ");
  const Signal day = whistled("b b b b b") + knocks(8, 0.1, 0.004) + quiet + whistled("abcabc") +
                     quiet + knocks(12, 0.05, 0.012) + whistled("bb");
  const Folder folder;
  {
    DatedRecord record(folder / "records", 0, {});
    Simulation simulation{
        .inputs = 1, .heard = day.samples, .record_sink = &record, .records = true};
    simulation.policy.named["a"] = VoiceSettings({{"input_sound", 1.0}, {"mute", "both"}});
    SimulatedDaemon(simulation).run_until(day.seconds());
  }
  std::vector<std::string> damage;
  SongExport songs({folder / "songs"}, damage);
  RecordScan(damage).read(find_records(std::vector{folder / "records"}, damage),
                          std::array<RecordListener*, 1>{&songs});
  ASSERT_EQ(songs.written().at("a"), 1);
  EXPECT_THAT(std::filesystem::directory_iterator(folder / "songs/a")->path().filename().string(),
              testing::StartsWith("a_2027-01-15T12-00-06."));
}

}  // namespace
}  // namespace syrinx::test::song_finder_test
