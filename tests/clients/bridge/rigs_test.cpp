// The readers of Intan's and Open Ephys's bytes, and what a bridge says.
#include <nlohmann/json.hpp>

#include "clients/bridge/intan.hpp"
#include "clients/bridge/intan_blocks.hpp"
#include "clients/bridge/open_ephys_blocks.hpp"
#include "tests/support/expect.hpp"

namespace syrinx::test::rigs_test {
namespace {

using testing::FloatNear;
using testing::Pointwise;

template <class Number>
std::string bytes_of(Number number) {
  const auto bytes = std::bit_cast<std::array<char, sizeof number>>(number);
  return {bytes.begin(), bytes.end()};
}

std::string intan_block(std::uint32_t first, const std::vector<std::uint16_t>& levels) {
  std::string block = bytes_of(0x2ef07a08U);
  for (std::uint32_t i = 0; i < 128; ++i) {
    block += bytes_of(first + i);
    for (const std::uint16_t level : levels) block += bytes_of(level);
  }
  return block;
}

IntanReader intan_reader(bool usb2 = false) {
  return {Patching::parse(
              {"pressure=ANALOG-IN-1", "emg_left=B-000", "sound=A-AUX2", "emg_right=a-010"}),
          30000, usb2};
}

TEST(Intan, ChannelsComeInRhxsOrderAndUnitsWhereverTheBytesAreCut) {
  const std::vector<std::uint16_t> levels{32868, 10000, 32568, 35968};
  const std::string bytes =
      "tail" + intan_block(0x7FFFFF80, levels) + intan_block(1U << 31U, levels);
  for (std::size_t cut = 0; cut < bytes.size(); ++cut) {
    IntanReader reader = intan_reader();
    std::vector<RigBlock> blocks = reader.read(bytes.substr(0, cut));
    std::ranges::move(reader.read(bytes.substr(cut)), std::back_inserter(blocks));
    ASSERT_EQ(blocks.size(), 2) << cut;
    ASSERT_EQ(blocks[1].position, blocks[0].position + 128);
    ASSERT_THAT(blocks[1].signal.slice(127, 1).samples,
                Pointwise(FloatNear(1e-4F), {1.0F, -39.0F, 0.374F, 19.5F}));
    ASSERT_EQ(reader.take_damaged(), 0);
  }
  EXPECT_NEAR(intan_reader(true).read(bytes).at(0).signal.samples[0], 35968 * 50.354e-6, 1e-5);
}

TEST(Intan, BlocksWithOtherChannelsAreNeverPassedOn) {
  for (const std::size_t channels : {1, 3, 5, 10}) {
    const std::vector<std::uint16_t> levels(channels, 1);
    IntanReader reader = intan_reader();
    const auto blocks = reader.read(intan_block(0, levels) + intan_block(128, levels) +
                                    intan_block(256, {1, 2, 3, 4}));
    ASSERT_EQ(blocks.size(), 1);
    EXPECT_EQ(blocks[0].position, 256);
    EXPECT_EQ(reader.take_damaged(), 2);
  }
}

TEST(Intan, ANameCannotCarryACommand) {
  EXPECT_THAT(complaint([] { intan_order({"A-000;set RunMode Stop;A-001"}); }),
              HasSubstr("native name"));
  EXPECT_THAT(complaint([] { Patching::parse({"A-000"}); }), HasSubstr("CHANNEL=SOURCE"));
}

TEST(Intan, AnAuxiliaryInputCarriesPressureAlone) {
  for (const char* pair : {"sound=A-AUX1", "emg_left=b-aux3", "pitch=A-AUX2"}) {
    EXPECT_THAT(complaint([&] { intan_rig("127.0.0.1:1", Patching::parse({pair})); }),
                HasSubstr("only slow pressure"));
  }
  EXPECT_NO_THROW(intan_rig("127.0.0.1:1", Patching::parse({"pressure=A-AUX1", "emg_left=A-000"})));
}

nlohmann::json header(int channel, int first) {
  return {{"content",
           {{"channel_num", channel},
            {"num_samples", 2},
            {"sample_num", first},
            {"sample_rate", 3e4}}}};
}

TEST(OpenEphys, ChannelsOfDifferentBlocksAreNeverJoined) {
  OpenEphysReader reader(Patching::parse({"emg_left=2", "pressure=1"}));
  const auto send = [&](int channel, int first, float level) {
    return reader.read(header(channel, first).dump(), bytes_of(level) + bytes_of(-level));
  };
  EXPECT_FALSE(send(0, 0, 1));
  EXPECT_FALSE(send(1, 2, 2));
  EXPECT_FALSE(send(0, 4, 3));
  const RigBlock block = send(1, 4, 4).value_or(RigBlock{-1, steady("pitch", {0}, 0)});
  EXPECT_EQ(block.position, 4);
  EXPECT_THAT(block.signal.samples, ElementsAre(4, 3, -4, -3));
  EXPECT_FALSE(send(2, 4, 5));
}

TEST(OpenEphys, APluginThatSendsNoNamesIsTakenByTheUsualOnes) {
  const std::string samples = bytes_of(1.0F) + bytes_of(2.0F);
  OpenEphysReader reader(Patching::parse({"emg_left=CH2"}));
  EXPECT_FALSE(reader.read(header(0, 0).dump(), samples));
  EXPECT_TRUE(reader.read(header(1, 0).dump(), samples));
  nlohmann::json named = header(1, 2);
  named["content"]["channel_name"] = "CH7";
  EXPECT_FALSE(reader.read(named.dump(), samples));

  OpenEphysReader by_other_name(Patching::parse({"pressure=ADC1"}));
  EXPECT_FALSE(by_other_name.read(header(0, 0).dump(), samples));
  EXPECT_THAT(by_other_name.diagnosis(), HasSubstr("sends no names, so give numbers"));
}

TEST(OpenEphys, NonsenseIsCountedAndNamed) {
  OpenEphysReader reader(Patching::parse({"pressure=1"}));
  const std::string samples = bytes_of(1.0F) + bytes_of(1.0F);
  std::vector<std::string> headers{"", "[]", "7", R"({"content": 3})", std::string(9999, '[')};
  for (const char* key : {"channel_num", "num_samples", "sample_num", "sample_rate"}) {
    for (const nlohmann::json& value : nlohmann::json{"text", 1e300, nullptr}) {
      nlohmann::json wrong = header(0, 0);
      wrong["content"][key] = value;
      headers.push_back(wrong.dump());
    }
  }
  for (const std::string& text : headers) EXPECT_FALSE(reader.read(text, samples)) << text;
  EXPECT_THAT(reader.diagnosis(), HasSubstr("not those of the ZMQ Interface"));
  EXPECT_FALSE(reader.read(header(0, 0).dump(), samples.substr(1)));
  EXPECT_FALSE(reader.read(header(0, 0).dump(), bytes_of(NAN) + bytes_of(1.0F)));
  EXPECT_EQ(reader.take_damaged(), headers.size() + 2);
}

TEST(PeerStatusLog, AFlappingPeerIsToldRarelyAndItsLastStateIsNotLost) {
  std::vector<std::string> lines;
  PeerStatusLog status_log([&](const std::string& line) { lines.push_back(line); });
  for (int tenth = 0; tenth < 36000; ++tenth)
    status_log.state(tenth % 2 == 0 ? "up" : "down", tenth / 10.0);
  EXPECT_LT(lines.size(), 70);
  for (int second = 3600; second < 7200; ++second) status_log.state("gone", second);
  EXPECT_EQ(std::ranges::count(lines, "gone"), 1);
  status_log.state("up", 7200);
  status_log.state("down", 7200);
  EXPECT_EQ(lines.back(), "down");
}

}  // namespace
}  // namespace syrinx::test::rigs_test
