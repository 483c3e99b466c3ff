#include "protocol/osc.hpp"

#include <rapidcheck.h>

#include "protocol/limits.hpp"
#include "protocol/text.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::osc_test {
namespace {

using namespace std::string_literals;

std::string bundle_of(const std::vector<std::string>& elements) {
  std::string bytes = "#bundle\0\0\0\0\0\0\0\0\1"s;
  for (const std::string& element : elements) {
    bytes += "\0\0"s + static_cast<char>(element.size() / 256) +
             static_cast<char>(element.size() % 256) + element;
  }
  return bytes;
}

TEST(Osc, EncodesAsTheSpecificationDoes) {
  const Datagram bytes = encode(Message{"/a", {1, 440.0F, "hi"s, Blob{'x'}}});
  EXPECT_EQ(std::string(bytes.begin(), bytes.end()),
            "/a\0\0,ifsb\0\0\0\0\0\0\1\x43\xDC\0\0hi\0\0\0\0\0\1x\0\0\0"s);
}

TEST(Osc, BlobSamplesAreLittleEndian) {
  const std::vector<Argument> one{Blob{0, 0, '\x80', '\x3F'}};
  EXPECT_THAT(samples_in(one).values, ElementsAre(1.0F));
}

TEST(Osc, TimetagsSurviveToTheNanosecondAndPast2036) {
  for (const std::int64_t seconds : {std::int64_t{1800000000}, std::int64_t{2200000000}}) {
    const WallTime due{std::chrono::seconds(seconds) + std::chrono::nanoseconds(123456789)};
    const std::vector<Message> messages{{"/a", {}}};
    EXPECT_EQ(decode(encode_bundle(messages, due)).at(0).due, due);
  }
}

TEST(Osc, ABrokenElementCostsOnlyItself) {
  const auto elements = decode(bundle_of({"/a\0\0,f\0\0"s, "/b\0\0,\0\0\0"s}));
  ASSERT_EQ(elements.size(), 2);
  EXPECT_THAT(elements[0].fault, HasSubstr("expected an OSC 1.0 message"));
  EXPECT_EQ(elements[1].message.address, "/b");
  EXPECT_EQ(elements[1].fault, "");
}

TEST(Osc, EveryTypeComesBackAsItWasSent) {
  const Message sent{
      "/a",
      {-1, std::int64_t{-5000000000}, 0.5F, 1e300, ""s, "four"s, Blob{}, Blob{1, 2, 3, 4, 5}, 7}};
  const std::vector<Message> twice{sent, sent};
  EXPECT_EQ(decode(encode(sent)).at(0).message.arguments, sent.arguments);
  EXPECT_EQ(decode(encode_bundle(twice, std::nullopt)).at(1).message.arguments, sent.arguments);
}

TEST(Osc, TakesWhatOscpackAloneWouldRefuse) {
  const std::vector<Argument> one{1};
  for (const auto& [packet, arguments] : std::vector<std::pair<std::string, std::vector<Argument>>>{
           {"/abc"s, {}},
           {"/a\0\0,T"s, one},
           {"/a\0\0,[i\0\0\0\0\1"s, one},
           {"/a\0\0,i\0\0\0\0\0\1x"s, one},
           {"/a\0\0,s\0\0hi\0"s, {"hi"s}},
           {"/a\0\0,b\0\0\0\0\0\1x"s, {Blob{'x'}}},
           {bundle_of({"/a\0\0,T"s}), one},
           {bundle_of({"/a\0\0,T\0\0"s, "", ""}), one}}) {
    const std::vector<Element> elements = decode(packet);
    ASSERT_EQ(elements.size(), 1) << printable(packet);
    EXPECT_EQ(elements[0].fault, "") << printable(packet);
    EXPECT_EQ(elements[0].message.arguments, arguments) << printable(packet);
  }
}

TEST(Osc, RefusesABlobThatClaimsMoreThanThereIs) {
  EXPECT_THAT(decode("/a\0\0,b\0\0\0\0\1\0abcd"s).at(0).fault, HasSubstr("malformed"));
}

TEST(Osc, RefusesSizesThatWrapAround) {
  for (const std::string& size : {"\xFF\xFF\xFF\xFC"s, "\x7F\xFF\xFF\xFC"s, "\x80\0\0\0"s}) {
    for (const std::string& head : {"#bundle\0\0\0\0\0\0\0\0\1"s, "/a\0\0,bs\0"s}) {
      const std::vector<Element> elements = decode(head + size + "/b\0\0"s);
      ASSERT_EQ(elements.size(), 1);
      EXPECT_THAT(elements[0].fault, HasSubstr("runs past the end"));
    }
  }
}

TEST(Osc, RefusesBundlesNestedTooDeep) {
  std::string packet = "/a\0\0,\0\0\0"s;
  for (int depth = 0; depth < max_bundle_depth; ++depth) packet = bundle_of({packet});
  EXPECT_EQ(decode(packet).at(0).fault, "");
  EXPECT_THAT(decode(bundle_of({packet})).at(0).fault, HasSubstr("at most 8 deep"));
}

TEST(Osc, ADamagedPacketGivesMessagesOrFaults) {
  const std::vector<Message> messages{
      {"/voice/a/stream", {"pitch"s, 1.0, std::int64_t{2}, Blob(8), Blob(3), 4}}, {"/b", {3.0F}}};
  const Datagram sound = encode_bundle(messages, std::nullopt);
  EXPECT_TRUE(rc::check([&] {
    for (int trial = 0; trial < 100; ++trial) {
      Datagram packet = *rc::gen::arbitrary<bool>() ? sound : encode(messages[0]);
      for (int i = 0; i < 3; ++i) {
        packet[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, packet.size()))] =
            *rc::gen::element('\0', '\x7F', '\xFF', '\4', 'b', 's', '[');
      }
      for (const Element& element : decode(packet))
        RC_ASSERT(!element.fault.empty() || element.message.address.starts_with('/'));
    }
  }));
}

TEST(Index, UnwrapsToTheNearestCount) {
  EXPECT_EQ(unwrap_index(5, index_modulus - 3), index_modulus + 5);
  EXPECT_EQ(unwrap_index(wrap_index(-3), 3 * index_modulus + 5), 3 * index_modulus - 3);
}

TEST(Text, OutsideTextCannotForgeALogLine) {
  EXPECT_EQ(printable("α\n\x1B[2J\xFF{}"), "α\\x0a\\x1b[2J\\xff{}");
  EXPECT_LT(printable(std::string(60000, 'x')).size(), 200);
}

}  // namespace
}  // namespace syrinx::test::osc_test
