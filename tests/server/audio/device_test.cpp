// Which device a name means, and what the clock tells of a device.
#include "server/audio/device_names.hpp"
#include "server/audio/pace_monitor.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::device_test {
namespace {

std::string meant_by(const std::string& name, const std::vector<std::string>& present) {
  std::vector<Device> devices;
  devices.reserve(present.size());
  for (const std::string& each : present) devices.push_back({"jack", each});
  try {
    return device_named(devices, name, Direction::output).name;
  } catch (const BadInput&) {
    return "refused";
  }
}

TEST(DeviceNames, APartNeverCutsANumberedWord) {
  EXPECT_EQ(meant_by("cage1", {"cage10", "cage1"}), "cage1");
  for (const char* other : {"cage10", "cage1b", "mycage1", "cage1_2", "cage1.2", "cage1-01"})
    EXPECT_EQ(meant_by("cage1", {other}), "refused") << other;
  EXPECT_EQ(meant_by("CARD=Device", {"hw:CARD=Device_1,DEV=0"}), "refused");
  EXPECT_EQ(meant_by("Scarl", {"Scarlett 2i2", "HDA Intel"}), "Scarlett 2i2");
  EXPECT_EQ(meant_by("2i2", {"Focusrite_2i2_USB"}), "Focusrite_2i2_USB");
  EXPECT_EQ(meant_by("USB", {"USB left", "USB right"}), "refused");
}

using enum PaceMonitor::Pace;
constexpr double period_s = 0.002;
constexpr double buffer_s = 0.008;

TEST(PaceMonitor, JitterBurstsAndDriftAreNoDropouts) {
  for (const double pace : {0.999, 1.001}) {
    PaceMonitor monitor;
    for (int period = 0; period < 1000000; ++period) {
      const int last_of_burst = period - period % 3 + 2;
      ASSERT_EQ(monitor.on_period(pace * period_s * last_of_burst, period_s, buffer_s), steady)
          << period;
    }
  }
}

TEST(PaceMonitor, AStallLongerThanTheBufferIsOneDropout) {
  for (const double stall_s : {0.005, 0.007, 0.26}) {
    PaceMonitor monitor;
    int dropouts = 0;
    for (int period = 0; period < 1000; ++period) {
      const double time_s = period * period_s + (period < 500 ? 0 : stall_s);
      dropouts += monitor.on_period(time_s, period_s, buffer_s) == dropout ? 1 : 0;
    }
    EXPECT_EQ(dropouts, stall_s + period_s > buffer_s ? 1 : 0) << stall_s;
  }
}

TEST(PaceMonitor, ADeviceThatKeepsNoTimeGetsLittleAndIsGivenUp) {
  PaceMonitor monitor;
  int rendered = 0;
  int period = 0;
  for (PaceMonitor::Pace pace = steady; pace != runaway && period < 2000; ++period) {
    pace = monitor.on_period(period * 1e-6, period_s, buffer_s);
    rendered += pace == steady ? 1 : 0;
  }
  EXPECT_LT(period, 2000);
  EXPECT_LT(rendered * period_s, 0.15);
}

}  // namespace
}  // namespace syrinx::test::device_test
