#include "clients/bridge/open_ephys_blocks.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/bytes.hpp"
#include "protocol/limits.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::size_t longest_header = 4096;
constexpr std::size_t most_names = 8;

}  // namespace

OpenEphysReader::OpenEphysReader(Patching patching)
    : patching_(std::move(patching)),
      block_{0, {patching_.layout, 0, {}}},
      filled_(patching_.sources.size()) {}

std::optional<RigBlock> OpenEphysReader::read(std::string_view header,
                                              std::span<const char> samples) {
  heard_ = true;
  const auto json = nlohmann::json::parse(header.substr(0, longest_header), nullptr, false);
  const auto field = [&](const char* key) {
    return json.contains("content") && json["content"].contains(key) ? json["content"][key]
                                                                     : nlohmann::json();
  };
  const auto number = [&](const char* key, double least, double most) -> double {
    const nlohmann::json value = field(key);
    return value.is_number() && value >= least && value <= most ? value.get<double>() : NAN;
  };
  const double channel = number("channel_num", 0, 1e6);
  const double position = number("sample_num", -0x1p53, 0x1p53);
  const double rate = number("sample_rate", min_gesture_rate, max_gesture_rate);
  if (std::isnan(channel + position + rate) ||
      number("num_samples", 1, 1e7) * sizeof(float) != static_cast<double>(samples.size()) ||
      samples.size() % sizeof(float) != 0) {
    ++damaged_;
    return std::nullopt;
  }
  const nlohmann::json name = field("channel_name");  // Older plugins send none.
  return place({name.is_string() ? name.get<std::string>() : "", fmt::format("{}", channel + 1),
                static_cast<std::int64_t>(position), static_cast<float>(rate)},
               samples);
}

std::optional<RigBlock> OpenEphysReader::place(const Part& part, std::span<const char> samples) {
  has_names_ = !part.name.empty();
  if (names_.size() < most_names)
    names_.insert(printable(part.name.empty() ? part.number : part.name));
  const std::size_t width = filled_.size();
  const std::size_t frames = samples.size() / sizeof(float);
  Signal& signal = block_.signal;
  for (std::size_t column = 0; column < width; ++column) {
    const std::string& source = patching_.sources[column];
    // The GUI calls a headstage's channels CH1 and on, and those come first.
    const bool by_usual_name = part.name.empty() && source == "CH" + part.number;
    if (source != part.name && source != part.number && !by_usual_name) continue;
    if (part.position != block_.position || part.rate != signal.rate || frames != signal.frames()) {
      block_.position = part.position;
      signal.rate = part.rate;
      signal.samples.resize(frames * width);
      filled_.assign(width, false);
    }
    for (std::size_t i = 0; i < frames; ++i)
      signal.samples[i * width + column] = number_at<float>(samples, i * sizeof(float));
    filled_[column] = true;
  }
  if (std::count(filled_.begin(), filled_.end(), false) > 0) return std::nullopt;
  filled_.assign(width, false);
  if (!std::ranges::all_of(signal.samples, [](float x) { return std::isfinite(x); })) {
    ++damaged_;
    return std::nullopt;
  }
  names_.clear();
  heard_ = false;
  return block_;
}

std::string OpenEphysReader::diagnosis() const {
  if (!heard_) return "";
  if (names_.empty()) return "its messages are not those of the ZMQ Interface";
  return fmt::format("expected the channels {}, but those that it sends are {}{}{}",
                     printable(fmt::format("{}", fmt::join(patching_.sources, ", "))),
                     fmt::join(names_, ", "), names_.size() == most_names ? " and so on" : "",
                     has_names_ ? "" : "; this plugin sends no names, so give numbers");
}

}  // namespace syrinx
