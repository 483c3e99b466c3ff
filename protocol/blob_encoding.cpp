#include "protocol/blob_encoding.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

bool is_bounded_by_model(Channel channel) {
  using enum Channel;
  return std::ranges::count(std::array{pitch, pitch2, cavity_hz, alpha, alpha2, beta, beta2},
                            channel) > 0;
}

/// These are far wider than what can be sung.
bool makes_sense(Channel channel, double value) {
  using enum Channel;
  const double size = std::abs(value);
  if (size == 0 || channel == skipped) return true;
  if (channel == pitch || channel == pitch2 || channel == cavity_hz)
    return value > 20 && value < 1e5;
  if (channel == alpha || channel == alpha2) return size > 1e-6 && size < 1.5;
  if (channel == beta || channel == beta2) return size > 1e-9 && size < 100;
  return size > 1e-18 && size < 1e10;
}

template <class Number>
std::size_t count_absurd(const Signal& block, bool big_endian) {
  const std::span bytes = std::as_bytes(std::span(block.samples));
  const std::vector<Channel>& channels = block.layout.channels();
  if (bytes.size() % (sizeof(Number) * channels.size()) != 0) return bytes.size();
  std::size_t absurd = 0;
  for (std::size_t i = 0; i < bytes.size() / sizeof(Number); ++i) {
    std::array<std::byte, sizeof(Number)> word{};
    std::ranges::copy(bytes.subspan(i * word.size(), word.size()), word.begin());
    if (big_endian) std::ranges::reverse(word);
    const auto value = static_cast<double>(std::bit_cast<Number>(word));
    const bool fits =
        !std::is_integral_v<Number> || std::abs(value) < std::exp2(7.0 * sizeof(Number));
    absurd += fits && makes_sense(channels[i % channels.size()], value) ? 0 : 1;
  }
  return absurd;
}

}  // namespace

void check_encoding(const Signal& block) {
  const std::vector<Channel>& channels = block.layout.channels();
  // A wrong encoding shows at once, so a good block is looked at no further than this.
  const std::span first =
      std::span(block.samples).first(std::min<std::size_t>(block.samples.size(), 64));
  std::size_t absurd = 0;
  std::size_t faint = 0;  // As a sound is that dies away.
  // A double that was once 16 bits has 32 that are zeros.
  bool alternates = channels.size() == 1 && first.size() >= 16;
  for (std::size_t i = 0, column = 0; i < first.size();
       ++i, column = column + 1 < channels.size() ? column + 1 : 0) {
    alternates = alternates && (first[i] == 0) == (i % 2 == 0);
    if (makes_sense(channels[column], first[i])) continue;
    // An everyday number is merely out of range, unless it could be the top half of a round double.
    const bool is_everyday = std::abs(first[i]) > 1e-3F && std::abs(first[i]) < 1e6F;
    if (is_everyday && (i % 2 == 0 || first[i - 1] != 0)) continue;
    ++absurd;
    faint += is_bounded_by_model(channels[column]) || !(std::abs(first[i]) < 1) ? 0 : 1;
  }
  if (!alternates && (16 * absurd < first.size() || absurd == 0)) return;

  const auto refuse_if = [](bool fits, const char* encoding) {
    if (fits)
      throw BadInput(
          "expected a blob of little-endian float32; its values are absurd, and make sense as {}",
          encoding);
  };
  refuse_if((alternates || absurd > faint) && count_absurd<double>(block, false) == 0, "float64");
  refuse_if(count_absurd<float>(block, true) == 0, "big-endian float32");
  refuse_if(count_absurd<double>(block, true) == 0, "big-endian float64");
  // Any small floats pass for integers, but negative integers are no numbers as floats.
  if (std::ranges::all_of(block.samples, [](float value) { return std::isfinite(value); })) return;
  refuse_if(count_absurd<std::int16_t>(block, false) == 0, "int16");
  refuse_if(count_absurd<std::int32_t>(block, false) == 0, "int32");
}

}  // namespace syrinx
