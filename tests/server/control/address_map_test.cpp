// Other programs' messages, through examples/foreign_osc.toml.
#include <nlohmann/json.hpp>

#include "server/config/settings_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"
#include "tests/support/simulated_daemon.hpp"

namespace syrinx::test::address_map_test {
namespace {

std::vector<Route> example() {
  return read_config(SOURCE_FOLDER "/examples/foreign_osc.toml").routes;
}

template <class Number>
Blob blob_of(const std::vector<Number>& numbers, std::endian order, Blob blob = {}) {
  for (const Number number : numbers) {
    auto bytes = std::bit_cast<std::array<char, sizeof number>>(number);
    if (order == std::endian::big) std::ranges::reverse(bytes);
    blob.insert(blob.end(), bytes.begin(), bytes.end());
  }
  return blob;
}

std::vector<float> streamed(AddressMap& map, const Message& message, double now_s = 0) {
  const auto requests = map.translate(message, now_s).value_or(std::vector<Request>());
  if (requests.empty()) return {};
  return std::get<request::Stream>(requests.at(0).action).signal.samples;
}

TEST(AddressMap, ATouchOscPadSingsAsTheGestureThatItStandsFor) {
  SimulatedDaemon mapped({.policy = {.routes = example()}});
  mapped.send({"/3/xy", {0.5F, 0.25F}});
  mapped.run_until(0.1);
  const std::vector<float> heard = mapped.left;
  EXPECT_EQ(mapped.errors(), "");

  SimulatedDaemon plain;
  plain.send({"/voice/pad/gesture", {-0.15F, -1.0F}});
  plain.run_until(0.1);
  EXPECT_GT(peak(heard), 0.01);
  EXPECT_EQ(heard, plain.left);
}

TEST(AddressMap, BonsaisBlobsStreamAndSing) {
  SimulatedDaemon daemon({.policy = {.routes = example()}});
  for (int block = 0; block < 20; ++block) {
    daemon.send({"/bonsai/pitch", {blob_of(std::vector<double>(10, 2000), std::endian::little)}});
    daemon.run_until(0.01 * (block + 1));
  }
  EXPECT_NEAR(cents(pitch_hz(between(daemon.left, 0.05, 0.2)), 2000), 0, 2);
  EXPECT_EQ(daemon.count("gaps"), 0);
}

TEST(AddressMap, LabviewsArrayIsBigEndianPlanarAndLedByItsSizes) {
  AddressMap map(example());
  const Blob sizes = blob_of<std::int32_t>({2, 2}, std::endian::big);
  const Blob array = blob_of<std::int16_t>({16384, -16384, 256, 512}, std::endian::big, sizes);
  EXPECT_THAT(streamed(map, {"/daq", {array}}), ElementsAre(5, 10.0 / 128, -5, 10.0 / 64));
  EXPECT_THAT(complaint([&] { streamed(map, {"/daq", {Blob(7)}}); }), HasSubstr("int16"));
  EXPECT_THAT(complaint([&] { streamed(map, {"/daq", {Blob(14)}}); }), HasSubstr("whole frames"));
}

TEST(AddressMap, OpenBcisChannelsAreJoinedAndALossDoesNotMismatchThem) {
  AddressMap map(example());
  const auto send = [&](int channel, float value, double now_s) {
    return streamed(map, {fmt::format("/openbci/time-series-raw/ch{}", channel), {value, -value}},
                    now_s);
  };
  EXPECT_THAT(send(0, 1, 0), IsEmpty());
  EXPECT_THAT(send(1, 2, 0), ElementsAre(1, 2, -1, -2));
  EXPECT_THAT(send(1, 4, 0.008), IsEmpty());
  EXPECT_THAT(send(0, 5, 0.016), IsEmpty());
  EXPECT_THAT(send(1, 6, 0.016), ElementsAre(5, 6, -5, -6));
  EXPECT_EQ(map.incomplete_blocks(), 1);
}

TEST(AddressMap, WhatIsIgnoredIsSilentAndWhatIsWrongIsRefused) {
  SimulatedDaemon daemon({.policy = {.routes = example()}});
  daemon.send({"/openbci/time-series-raw/ch7", {1.0F}});
  EXPECT_EQ(daemon.errors(), "");
  daemon.send({"/3/xy", {1.0F}});
  daemon.send({"/3/xy", {NAN, 1.0F}});
  daemon.send({"/3/xy", {"text"}});
  daemon.send({"/3/other", {1.0F}});
  EXPECT_THAT(daemon.errors(), AllOf(HasSubstr("expected 2 numbers"), HasSubstr("finite"),
                                     HasSubstr("got a string"), HasSubstr("unknown address")));
  EXPECT_EQ(daemon.status()["voice_count"], 0);
}

TEST(AddressMap, AWrongTableIsRefusedWithItsLine) {
  const Folder folder;
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"(address = "/a")", "an address and a layout"},
      {R"(address = "/voice/b/x", layout = "beta")", "not /voice/"},
      {R"(address = "/a*", layout = "beta")", "only to ignore"},
      {R"(address = [], layout = "beta")", "expected one address"},
      {R"(address = "/a", layout = "bta")", "did you mean 'beta'"},
      {R"(address = "/a", layout = "alpha", rate = 100)", "beta"},
      {R"(address = "/a", layout = "sound")", "expected a rate"},
      {R"(address = "/a", layout = "beta", scale = [1, 2])", "one for each"},
      {R"(address = "/a", layout = "beta", type = "int17")", "did you mean 'int16'"}};
  for (const auto& [keys, reason] : cases) {
    const std::string file = folder.write("a.toml", "[voice.a]\nmap = {" + keys + "}");
    EXPECT_THAT(complaint([&] { read_config(file); }), AllOf(HasSubstr(":2:"), HasSubstr(reason)));
  }
}

TEST(Rtp, PacketsAreNumberedAndMarkABreak) {
  RtpStream stream(RtpEncoding::l24, 0x01020304);
  EXPECT_EQ(stream.packets(0, std::vector<float>(1000)).size(), 3);
  const auto bytes = [&](std::int64_t first) {
    const Datagram packet = stream.packets(first, std::array{1.0F, -0.5F}).at(0);
    return std::vector<std::uint8_t>(packet.begin(), packet.end());
  };
  EXPECT_THAT(bytes(1000),
              ElementsAre(0x80, 97, 0, 3, 0, 0, 3, 0xE8, 1, 2, 3, 4, 0x7F, 0xFF, 0xFF, 0xC0, 0, 0));
  EXPECT_EQ(bytes(2000)[1], 0x80 + 97);
}

}  // namespace
}  // namespace syrinx::test::address_map_test
