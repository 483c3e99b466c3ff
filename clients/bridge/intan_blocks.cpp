#include "clients/bridge/intan_blocks.hpp"

#include <algorithm>
#include <cctype>

#include "protocol/bad_input.hpp"
#include "protocol/bytes.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::string_view magic = "\x08\x7a\xf0\x2e";
constexpr std::size_t timestamp_bytes = 4;

/// Sorts as RHX sends: ports A to H, each with its amplifiers and then its auxiliary inputs, and
/// last the controller's own.
struct IntanChannel {
  enum class Kind : std::uint8_t { amplifier, auxiliary, analog };

  char port;
  Kind kind;
  int number;
  std::string name;

  auto operator<=>(const IntanChannel&) const = default;
};

IntanChannel intan_channel(std::string name) {
  using enum IntanChannel::Kind;
  for (char& c : name) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  const std::size_t digits_at = name.find_last_not_of("0123456789") + 1;
  const std::string_view stem = std::string_view(name).substr(0, digits_at);
  if (digits_at < name.size() && name.size() - digits_at <= 3) {
    const int number = std::stoi(name.substr(digits_at));
    const bool on_a_port = name[0] >= 'A' && name[0] <= 'H';
    if (stem == "ANALOG-IN-") return {'Z', analog, number, name};
    if (on_a_port && stem.substr(1) == "-") return {name[0], amplifier, number, name};
    if (on_a_port && stem.substr(1) == "-AUX") return {name[0], auxiliary, number, name};
  }
  throw BadInput("expected a native name of RHX's, such as A-000, A-AUX1 or ANALOG-IN-1, got '{}'",
                 printable(name));
}

}  // namespace

std::vector<std::string> intan_order(const std::vector<std::string>& sources) {
  std::set<IntanChannel> channels;
  for (const std::string& source : sources) channels.insert(intan_channel(source));
  std::vector<std::string> names(channels.size());
  std::ranges::transform(channels, names.begin(), &IntanChannel::name);
  return names;
}

void check_auxiliary_inputs(const Patching& patching) {
  for (std::size_t column = 0; column < patching.sources.size(); ++column) {
    const Channel channel = patching.layout.channels()[column];
    const IntanChannel source = intan_channel(patching.sources[column]);
    if (source.kind != IntanChannel::Kind::auxiliary || channel == Channel::pressure ||
        channel == Channel::skipped)
      continue;
    throw BadInput(
        "{}={}: RHX garbles its auxiliary inputs on their way out, which only slow pressure "
        "survives; expected an amplifier channel or an ANALOG-IN",
        name_of(channel), source.name);
  }
}

IntanReader::IntanReader(const Patching& patching, float rate, bool usb2_board)
    : layout_(patching.layout), rate_(rate) {
  const std::vector<std::string> sent = intan_order(patching.sources);
  frame_bytes_ = timestamp_bytes + 2 * sent.size();
  for (const std::string& source : patching.sources) {
    const IntanChannel channel = intan_channel(source);
    const std::size_t offset =
        timestamp_bytes + 2 * (std::ranges::find(sent, channel.name) - sent.begin());
    if (channel.kind == IntanChannel::Kind::amplifier)
      columns_.push_back({offset, 32768, 0.195F});
    else if (channel.kind == IntanChannel::Kind::auxiliary)
      columns_.push_back({offset, 0, 37.4e-6F});
    else
      columns_.push_back(usb2_board ? Column{offset, 0, 50.354e-6F}
                                    : Column{offset, 32768, 312.5e-6F});
  }
}

/// A block does not say how many channels it has. With another number, its timestamps lie
/// elsewhere.
bool IntanReader::counts_evenly(std::span<const char> frames) const {
  const auto first = number_at<std::uint32_t>(frames, 0);
  for (std::uint32_t i = 1; i < frames_per_block; ++i) {
    if (number_at<std::uint32_t>(frames, i * frame_bytes_) != first + i) return false;
  }
  return true;
}

std::vector<RigBlock> IntanReader::read(std::span<const char> bytes) {
  pending_.insert(pending_.end(), bytes.begin(), bytes.end());
  const std::size_t block_bytes = magic.size() + frames_per_block * frame_bytes_;
  std::vector<RigBlock> blocks;
  std::string_view rest(pending_.data(), pending_.size());
  while (rest.size() >= block_bytes) {
    const std::span<const char> frames = rest.substr(magic.size());
    if (!rest.starts_with(magic) || !counts_evenly(frames)) {
      if (rest.starts_with(magic)) ++damaged_;
      rest.remove_prefix(std::min(rest.find(magic, 1), rest.size() - magic.size() + 1));
      continue;
    }
    // The timestamp wraps, at 30 kHz after 20 hours.
    position_ += static_cast<std::int32_t>(number_at<std::uint32_t>(frames, 0) -
                                           static_cast<std::uint32_t>(position_));
    Signal signal{layout_, rate_, {}};
    signal.samples.reserve(frames_per_block * columns_.size());
    for (std::size_t i = 0; i < frames_per_block; ++i) {
      for (const auto [offset, zero, step] : columns_) {
        const float level = number_at<std::uint16_t>(frames, i * frame_bytes_ + offset);
        signal.samples.push_back((level - zero) * step);
      }
    }
    blocks.push_back({position_, std::move(signal)});
    rest.remove_prefix(block_bytes);
  }
  pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
  return blocks;
}

}  // namespace syrinx
