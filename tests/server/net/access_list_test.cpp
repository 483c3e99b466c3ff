#include "server/net/access_list.hpp"

#include "tests/support/expect.hpp"

namespace syrinx::test::access_list_test {
namespace {

bool allows(const std::vector<std::string>& networks, const std::string& host) {
  return AccessList(networks).allows(parse_host(host));
}

TEST(AccessList, ByDefaultOnlyLoopback) {
  EXPECT_TRUE(allows({}, "127.0.0.1"));
  EXPECT_TRUE(allows({}, "::1"));
  EXPECT_FALSE(allows({}, "192.0.2.1"));
  EXPECT_FALSE(allows({}, "2001:db8::1"));
}

TEST(AccessList, PrefixesEndOnAnyBit) {
  EXPECT_TRUE(allows({"192.0.2.64/27"}, "192.0.2.95"));
  EXPECT_FALSE(allows({"192.0.2.64/27"}, "192.0.2.96"));
  EXPECT_FALSE(allows({"192.0.2.64"}, "192.0.2.65"));
  EXPECT_TRUE(allows({"2001:db8::/33"}, "2001:db8:7fff::1"));
  EXPECT_FALSE(allows({"2001:db8::/33"}, "2001:db8:8000::1"));
}

TEST(AccessList, AllOfOneFamilyIsNoneOfTheOther) {
  EXPECT_TRUE(allows({"0.0.0.0/0"}, "192.0.2.1"));
  EXPECT_FALSE(allows({"0.0.0.0/0"}, "2001:db8::1"));
  EXPECT_FALSE(allows({"::/0"}, "192.0.2.1"));
}

TEST(AccessList, RefusesWhatIsNoNetwork) {
  for (const char* text : {"rig.example", "192.0.2.0/33", "192.0.2.0/", "192.0.2/24", "::/nan"}) {
    EXPECT_THAT(complaint([&] { allows({text}, "::1"); }), HasSubstr("expected a n")) << text;
  }
}

}  // namespace
}  // namespace syrinx::test::access_list_test
