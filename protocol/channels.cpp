#include "protocol/channels.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// Whether the layout drives the source that has these channels.
bool drives(const Layout& layout, Channel alpha, Channel beta, Channel gain, Channel pitch) {
  const bool any_gesture = layout.has(alpha) || layout.has(beta);
  if (layout.has(pitch) && any_gesture) {
    throw BadInput("layout '{}': expected either {} or {} and {}, not both", layout.text(),
                   name_of(pitch), name_of(alpha), name_of(beta));
  }
  if (layout.has(pitch) || layout.has(beta)) return true;
  if (any_gesture || layout.has(gain)) {
    throw BadInput("layout '{}': expected both {} and {}, or {}", layout.text(), name_of(alpha),
                   name_of(beta), name_of(pitch));
  }
  return false;
}

/// For a layout that has either of a model's own channels.
bool drives_by(const Layout& layout, Channel p, Channel k, std::array<Channel, 3> others) {
  if (!layout.has(p) || !layout.has(k))
    throw BadInput("layout '{}': expected both {} and {}", layout.text(), name_of(p), name_of(k));
  for (const Channel other : others) {
    if (layout.has(other))
      throw BadInput("layout '{}': expected either {} or {} and {}, not both", layout.text(),
                     name_of(other), name_of(p), name_of(k));
  }
  return true;
}

}  // namespace

std::optional<Channel> find_channel(std::string_view name) {
  if (name == "pb" || name == "ps") return Channel::p;
  if (name == "k1") return Channel::k;
  const auto* found = std::ranges::find(channel_spellings, name);
  if (found == channel_spellings.end()) return std::nullopt;
  return static_cast<Channel>(found - channel_spellings.begin());
}

std::span<const std::string_view> channel_names() {
  return std::span(channel_spellings).first(channel_spellings.size() - 1);
}

Layout::Layout(std::vector<Channel> channels) : channels_(std::move(channels)) {
  using enum Channel;
  if (size() > max_layout_channels) {
    throw BadInput("layout: expected at most {} channels, got {}", max_layout_channels, size());
  }
  for (const Channel channel : channels_) {
    if (channel != skipped && std::ranges::count(channels_, channel) > 1) {
      throw BadInput("layout '{}': expected {} only once", text(), name_of(channel));
    }
  }
  if (is_raw()) {
    for (const Channel channel : {alpha, beta, pitch, p, k, alpha2, beta2, pitch2, p2, k2}) {
      if (has(channel))
        throw BadInput("layout '{}': expected either {} or pressure, EMG and sound, not both",
                       text(), name_of(channel));
    }
    return;
  }
  const bool first = has(p) || has(k) ? drives_by(*this, p, k, {alpha, beta, pitch})
                                      : drives(*this, alpha, beta, gain, pitch);
  const bool second = has(p2) || has(k2) ? drives_by(*this, p2, k2, {alpha2, beta2, pitch2})
                                         : drives(*this, alpha2, beta2, gain2, pitch2);
  if (!first && !second)
    throw BadInput(
        "layout '{}': expected alpha and beta, or pitch, or p and k, or pressure, or sound",
        text());
}

std::vector<Channel> parse_channels(std::string_view text) {
  std::vector<Channel> channels;
  for (const std::string_view name : split(text, ':')) {
    const std::optional<Channel> channel = find_channel(name);
    if (!channel) {
      throw BadInput("layout: unknown channel '{}'; {}", printable(name),
                     suggestion(name, channel_names()));
    }
    channels.push_back(*channel);
  }
  return channels;
}

bool Layout::has(Channel channel) const {
  return std::ranges::find(channels_, channel) != channels_.end();
}

bool Layout::is_raw() const {
  return std::ranges::any_of(raw_channels, [this](Channel channel) { return has(channel); });
}

bool Layout::lacks_alpha() const {
  using enum Channel;
  return (has(beta) && !has(alpha)) || (has(beta2) && !has(alpha2));
}

bool Layout::shapes_tract() const {
  return std::ranges::any_of(channels_,
                             [](Channel channel) { return shape_index(channel).has_value(); });
}

std::string Layout::text() const {
  std::string joined;
  for (const Channel channel : channels_) {
    if (!joined.empty()) joined += ':';
    joined += name_of(channel);
  }
  return joined;
}

Signal Signal::slice(std::size_t first, std::size_t count) const {
  const auto part = std::span(samples).subspan(first * layout.size(),
                                               std::min(count, frames() - first) * layout.size());
  return {layout, rate, {part.begin(), part.end()}};
}

std::vector<float> Signal::channel(Channel channel) const {
  if (!layout.has(channel)) return {};
  const auto column = std::ranges::find(layout.channels(), channel) - layout.channels().begin();
  std::vector<float> values(frames());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = samples[i * layout.size() + column];
  return values;
}

void Signal::clear(Channel channel) {
  const auto column = std::ranges::find(layout.channels(), channel) - layout.channels().begin();
  for (std::size_t frame = 0; layout.has(channel) && frame < frames(); ++frame)
    samples[frame * layout.size() + column] = 0;
}

void Signal::check() const {
  if (std::isnan(rate) || rate < min_gesture_rate || rate > max_gesture_rate) {
    throw BadInput("expected a rate from {} to {} Hz, got {}", min_gesture_rate, max_gesture_rate,
                   rate);
  }
  if (samples.empty() || samples.size() % layout.size() != 0) {
    throw BadInput("expected whole frames of {} samples for layout '{}', got {} samples",
                   layout.size(), layout.text(), samples.size());
  }
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (std::isfinite(samples[i])) continue;
    const Channel channel = layout.channels()[i % layout.size()];
    if (channel == Channel::skipped) continue;
    throw BadInput("expected finite samples, got {} for {} in frame {}", samples[i],
                   name_of(channel), i / layout.size());
  }
}

}  // namespace syrinx
