#include "protocol/host_port.hpp"

#include "tests/support/expect.hpp"

namespace syrinx::test::host_port_test {
namespace {

std::string rejoined(std::string_view text) {
  const std::optional<HostPort> parts = split_host_port(text);
  return parts ? join_host_port(parts->host, parts->port.value_or(1)) : "refused";
}

TEST(HostPort, TakesEachFormAndRefusesPortsOutOfRange) {
  for (const char* whole : {"rig:6713", "[::1]:65535", ":9"}) EXPECT_EQ(rejoined(whole), whole);
  EXPECT_EQ(rejoined("rig"), "rig:1");
  EXPECT_EQ(rejoined("::1"), "[::1]:1");
  EXPECT_EQ(rejoined("[::1]"), "[::1]:1");
  for (const char* wrong : {"rig:", "rig:0", "rig:65536", "rig:1.5", "rig:nan", "[::1]:x"})
    EXPECT_EQ(rejoined(wrong), "refused") << wrong;
}

}  // namespace
}  // namespace syrinx::test::host_port_test
