// Timetagged requests: the status, the record and the sound agree, and a neighbour's cost no bit.
#include <nlohmann/json.hpp>
#include <random>

#include "tests/support/expect.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::scheduled_settings_test {
namespace {

struct RecordedGain final : RecordSink {
  void add(Entry entry) override {
    const auto* line = std::get_if<LogLine>(&entry.what);
    const auto* changed = line != nullptr ? line->as<event::Changed>() : nullptr;
    if (changed != nullptr) gain_db = changed->assignment.value;
  }
  double gain_db = NAN;
};

Message set_gain(double db) { return {"/voice/a/set", {"gain_db", db}}; }

TEST(ScheduledSettings, AnUntaggedChangeAndALaterTaggedOneEachHaveTheirTime) {
  RecordedGain record;
  SimulatedDaemon daemon({.record_sink = &record, .records = true});
  daemon.send(set_gain(0));
  daemon.send({"/voice/a/pitch", {2000}});
  daemon.run_until(0.1);
  const double full = peak(between(daemon.left, 0.08, 0.1));
  daemon.send_for(0.14, {set_gain(0)});
  daemon.send(set_gain(-60));
  for (const auto& [time_s, db] : {std::pair{0.135, -60.0}, {0.2, 0.0}}) {
    daemon.run_until(time_s);
    EXPECT_EQ(daemon.status()["voices"][0]["settings"]["gain_db"], db);
    EXPECT_EQ(record.gain_db, db);
    EXPECT_NEAR(decibels(peak(between(daemon.left, time_s - 0.003, time_s)) / full), db, 1);
  }
}

TEST(ScheduledSettings, TheStatusFollowsTheRecordThroughAnyMixture) {
  RecordedGain record;
  SimulatedDaemon daemon({.record_sink = &record, .records = true});
  daemon.send({"/voice/a/pitch", {2000}});
  daemon.send(set_gain(-1));
  std::mt19937 random(1);
  for (int step = 1; step < 300; ++step) {
    const Message message = set_gain(-static_cast<double>(random() % 4));
    if (random() % 3 == 0)
      daemon.send(message);
    else
      daemon.send_for(0.002 * step + 0.0007 * static_cast<double>(random() % 100), {message});
    daemon.run_until(0.002 * step);
    ASSERT_EQ(daemon.status()["voices"][0]["settings"]["gain_db"], record.gain_db) << step;
  }
}

TEST(ScheduledSettings, ARenderGetsAChangeAtItsTimeAndNoSooner) {
  SimulatedDaemon daemon;
  const auto level = [&] {
    daemon.forget_replies();
    daemon.send(block("/voice/a/render", steady("pitch", {2000}, 0.05), -1));
    return peak(between(daemon.audio(), 0.04, 0.05));
  };
  const double before = level();
  daemon.send_for(0.03, {set_gain(VoiceSettings().gain_db - 20)});
  EXPECT_NEAR(decibels(level() / before), 0, 0.1);
  daemon.run_until(0.031);
  EXPECT_NEAR(decibels(level() / before), -20, 0.1);
}

TEST(ScheduledSettings, AChangeThatWasMadeButNotYetReportedOverridesNoLaterOne) {
  ScheduledSettings settings({});
  const Assignment loud = check_setting("gain_db", 10.0);
  const Assignment quiet = check_setting("gain_db", -60.0);
  settings.expect(loud, 100, 0);
  settings.expect(quiet, 0, 200);
  for (const Assignment reported : {loud, quiet}) {
    EXPECT_EQ(settings.at(300).gain_db, -60);
    settings.confirm(reported);
  }
  EXPECT_EQ(settings.at(300).gain_db, -60);
}

TEST(ScheduledSettings, OneDatagramsTimetagsActInTheOrderOfTheirTimes) {
  SimulatedDaemon daemon;
  const auto at_ms = [](int ms) {
    return WallTime(std::chrono::seconds(1800000000) + std::chrono::milliseconds(ms));
  };
  daemon.send_element({{"/voice/a/stop", {}}, at_ms(45), "", false});
  daemon.send_element({{"/voice/a/pitch", {2000}}, at_ms(20), "", true});
  daemon.run_until(0.2);
  EXPECT_GT(peak(between(daemon.left, 0.02, 0.045)), 0.01);
  EXPECT_EQ(peak(between(daemon.left, 0.1, 0.2)), 0);
}

/// A change of setting cuts the engine's tile, so the gestures beside one are not booked ahead.
TEST(BookedHolds, GesturesSoundTheSameWhetherOrNotTheyCutATile) {
  const auto heard = [](bool cutting) {
    SimulatedDaemon daemon;
    std::mt19937 random(1);
    double time_s = 0.01;
    for (int i = 0; i < 200; ++i) {
      time_s += static_cast<double>(random() % 40) / 48000;
      std::vector<Message> messages{{"/voice/a/pitch", {1000 + static_cast<int>(random() % 3000)}}};
      if (i == 150) messages.push_back({"/voice/a/sing", {"cpg"}});
      if (cutting) messages.insert(messages.begin(), {"/voice/b/set", {"hold_s", 1}});
      daemon.send_for(time_s, messages);
      daemon.run_until(time_s - 0.005);
    }
    daemon.run_until(time_s + 0.02);
    return daemon.left;
  };
  const std::vector<float> booked = heard(false);
  EXPECT_GT(peak(booked), 0.01);
  EXPECT_TRUE(booked == heard(true));
}

}  // namespace
}  // namespace syrinx::test::scheduled_settings_test
