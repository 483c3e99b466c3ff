#include "protocol/blob_encoding.hpp"

#include <cmath>
#include <cstring>

#include "tests/support/expect.hpp"

namespace syrinx::test::blob_encoding_test {
namespace {

template <class Number>
std::string verdict(const char* layout, std::vector<Number> values, bool big_endian = false) {
  for (Number& value : values) {
    if (big_endian) std::ranges::reverse(std::as_writable_bytes(std::span(&value, 1)));
  }
  Signal block{Layout::parse(layout), 1000, std::vector<float>(values.size() * sizeof(Number) / 4)};
  std::memcpy(block.samples.data(), values.data(), block.samples.size() * 4);
  return complaint([&] { check_encoding(block); });
}

TEST(BlobEncoding, NamesTheOneInWhichABlockMakesSense) {
  std::vector<double> tone(48);
  for (std::size_t i = 0; i < tone.size(); ++i)
    tone[i] = 0.1 * std::sin(0.37 * static_cast<double>(i));
  for (const auto& [layout, values] : {std::pair{"sound", tone},
                                       {"pitch", std::vector(8, 700.0)},
                                       {"alpha:beta", {-0.15, -0.5, -0.15, -0.5}}}) {
    const std::vector<float> singles(values.begin(), values.end());
    EXPECT_EQ(verdict(layout, singles), "(nothing was thrown)");
    EXPECT_THAT(verdict(layout, values), HasSubstr("as float64")) << layout;
    EXPECT_THAT(verdict(layout, singles, true), HasSubstr("as big-endian float32")) << layout;
    EXPECT_THAT(verdict(layout, values, true), HasSubstr("as big-endian float64")) << layout;
  }
  EXPECT_THAT(verdict<std::int16_t>("sound", {3, -4, 900, -70}), HasSubstr("as int16"));
}

TEST(BlobEncoding, LeavesValuesThatAreMerelyOutOfRangeToBeClamped) {
  EXPECT_EQ(verdict("alpha:beta", std::vector<float>{5, -1, 5, -1}), "(nothing was thrown)");
  EXPECT_EQ(verdict("pitch", std::vector<float>(8, 5)), "(nothing was thrown)");
}

TEST(BlobEncoding, LeavesSilenceAndADyingSoundAlone) {
  std::vector<float> dying(64);
  for (std::size_t i = 1; i < dying.size(); ++i)
    dying[i] = 1e-30F * std::pow(-0.7F, static_cast<float>(i));
  EXPECT_EQ(verdict("sound", dying), "(nothing was thrown)");
  EXPECT_EQ(verdict("sound:pressure", std::vector{1e-30F, 0.4F, -1e-31F, 0.5F}),
            "(nothing was thrown)");
  EXPECT_EQ(verdict("pitch:gain", std::vector<float>{0, 1, 0, 1}), "(nothing was thrown)");
}

}  // namespace
}  // namespace syrinx::test::blob_encoding_test
