// The names of what can drive a voice: one vocabulary for OSC, table headers and --layout.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace syrinx {

enum class Channel : std::uint8_t {
  alpha,
  beta,
  gain,
  pitch,
  alpha2,
  beta2,
  gain2,
  pitch2,
  noise,
  noise2,
  cavity_hz,
  cavity_q,
  p,
  k,
  p2,
  k2,
  pressure,
  emg_left,
  emg_right,
  sound,
  band1,
  band2,
  band3,
  band4,
  band5,
  band6,
  band7,
  band8,
  band9,
  band10,
  band11,
  band12,
  band13,
  band14,
  band15,
  band16,
  breath,
  skipped
};

/// In the order of the enumeration.
inline constexpr std::array<std::string_view, 38> channel_spellings{
    "alpha",    "beta",     "gain",      "pitch",    "alpha2", "beta2",  "gain2",  "pitch2",
    "noise",    "noise2",   "cavity_hz", "cavity_q", "p",      "k",      "p2",     "k2",
    "pressure", "emg_left", "emg_right", "sound",    "band1",  "band2",  "band3",  "band4",
    "band5",    "band6",    "band7",     "band8",    "band9",  "band10", "band11", "band12",
    "band13",   "band14",   "band15",    "band16",   "breath", "_"};

constexpr std::string_view name_of(Channel channel) {
  return channel_spellings[static_cast<std::size_t>(channel)];
}

/// What a rig measures on a bird, as against what the model takes. Each has a setting `input_NAME`,
/// and all that lists them draws on this.
inline constexpr std::array raw_channels{Channel::pressure, Channel::emg_left, Channel::emg_right,
                                         Channel::sound};

/// Its place among `band1` to `band16` and `breath`, if it is one of them.
constexpr std::optional<std::size_t> shape_index(Channel channel) {
  if (channel < Channel::band1 || channel > Channel::breath) return std::nullopt;
  return static_cast<std::size_t>(channel) - static_cast<std::size_t>(Channel::band1);
}

/// The papers' own `pb`, `ps` and `k1` are found too, as `p` and `k`.
std::optional<Channel> find_channel(std::string_view name);
/// In the order of the enumeration, without `_`.
std::span<const std::string_view> channel_names();

/// From names joined by colons. Throws BadInput for one that is unknown.
std::vector<Channel> parse_channels(std::string_view text);

/// The channels of an interleaved frame.
class Layout {
 public:
  /// Throws BadInput unless the channels are distinct and drive at least one source completely,
  /// with gestures or with raw channels but not with both.
  explicit Layout(std::vector<Channel> channels);
  static Layout parse(std::string_view text) { return Layout(parse_channels(text)); }

  [[nodiscard]] const std::vector<Channel>& channels() const { return channels_; }
  [[nodiscard]] std::size_t size() const { return channels_.size(); }
  [[nodiscard]] bool has(Channel channel) const;
  [[nodiscard]] bool is_raw() const;
  [[nodiscard]] bool shapes_tract() const;
  /// Whether it has a β whose α must be held.
  [[nodiscard]] bool lacks_alpha() const;
  [[nodiscard]] std::string text() const;

  bool operator==(const Layout&) const = default;

 private:
  std::vector<Channel> channels_;
};

/// Frames of channels at a steady rate: a block on the wire, or a whole table.
struct Signal {
  Layout layout;
  float rate;  ///< A float, as on the wire, so that a file and a stream agree to the bit.
  std::vector<float> samples;

  [[nodiscard]] std::size_t frames() const { return samples.size() / layout.size(); }
  [[nodiscard]] double seconds() const { return static_cast<double>(frames()) / rate; }
  /// Up to `count` frames from `first` on.
  [[nodiscard]] Signal slice(std::size_t first, std::size_t count) const;
  /// Empty if the layout lacks it.
  [[nodiscard]] std::vector<float> channel(Channel channel) const;
  /// Makes it 0 throughout, if the layout has it.
  void clear(Channel channel);
  /// Throws BadInput for a rate out of range, a partial frame, or a sample that is not finite.
  void check() const;
};

}  // namespace syrinx
