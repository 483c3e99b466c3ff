#include "server/record/gesture_rows.hpp"

#include <fmt/ranges.h>

#include <charconv>

#include "protocol/channels.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr std::array control_channels{
    Channel::alpha, Channel::beta,  Channel::gain,   Channel::alpha2,    Channel::beta2,
    Channel::gain2, Channel::noise, Channel::noise2, Channel::cavity_hz, Channel::cavity_q};
static_assert(control_channels.size() == control::count);

template <class Number>
bool read(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end();
}

}  // namespace

std::string gesture_header() {
  std::string header = "frame,audible";
  for (const char* ending : {"", "_slope"}) {
    for (const Channel channel : control_channels)
      header += fmt::format(",{}{}", name_of(channel), ending);
  }
  return header;
}

std::string gesture_row(Frame frame, const Ramp& ramp) {
  return fmt::format("{},{:d},{},{}", frame, ramp.audible, fmt::join(ramp.from, ","),
                     fmt::join(ramp.slope, ","));
}

std::string shape_header() {
  return fmt::format("frame,{}", fmt::join(channel_names().last(TractShape().size()), ","));
}

std::string shape_row(Frame frame, const TractShape& shape) {
  return fmt::format("{},{}", frame, fmt::join(shape, ","));
}

std::optional<std::pair<Frame, TractShape>> parse_shape_row(std::string_view row) {
  const std::vector<std::string_view> cells = split(row, ',');
  Frame frame = 0;
  TractShape shape{};
  if (cells.size() != 1 + shape.size() || !read(cells[0], frame)) return std::nullopt;
  for (std::size_t i = 0; i < shape.size(); ++i) {
    if (!read(cells[1 + i], shape[i])) return std::nullopt;
  }
  return std::pair{frame, shape};
}

std::optional<std::pair<Frame, Ramp>> parse_gesture_row(std::string_view row) {
  const std::vector<std::string_view> cells = split(row, ',');
  Frame frame = 0;
  Ramp ramp;
  if (cells.size() != 2 + 2 * control::count || !read(cells[0], frame)) return std::nullopt;
  ramp.audible = cells[1] == "1";
  for (std::size_t i = 0; i < control::count; ++i) {
    if (!read(cells[2 + i], ramp.from[i]) || !read(cells[2 + control::count + i], ramp.slope[i]))
      return std::nullopt;
  }
  return std::pair{frame, ramp};
}

}  // namespace syrinx
