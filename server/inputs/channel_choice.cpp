#include "server/inputs/channel_choice.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

ChannelChoice::ChannelChoice(std::string_view text) {
  std::vector<std::string_view> channels;
  for (const std::string_view part : split(text, ':')) {
    const std::size_t equals = part.find('=');
    channels.push_back(part.substr(0, equals));
    if (equals != std::string_view::npos) picks.emplace_back(trimmed(part.substr(equals + 1)));
  }
  if (!picks.empty() && picks.size() != channels.size())
    throw BadUsage("layout '{}': expected =NAME after every channel, or after none",
                   printable(text));
  layout = fmt::format("{}", fmt::join(channels, ":"));
}

std::size_t column_of(const std::string& pick, const SoundFileReader& file) {
  const std::vector<ChannelName>& names = file.names();
  const auto is_picked = [&](const ChannelName& name) {
    return !pick.empty() &&
           (lowered(name.native) == lowered(pick) || lowered(name.custom) == lowered(pick));
  };
  const auto count = std::ranges::count_if(names, is_picked);
  if (count == 1) return std::ranges::find_if(names, is_picked) - names.begin();
  if (count > 1)
    throw BadInput("{} of its channels are called '{}'; give the number of one", count,
                   printable(pick));
  const double number = parse_number(pick).value_or(0);
  if (number >= 1 && number <= static_cast<double>(file.channels()) && number == std::floor(number))
    return static_cast<std::size_t>(number) - 1;
  throw BadInput("it has no channel '{}': expected a number from 1 to {}{}", printable(pick),
                 file.channels(), names.empty() ? "" : ", or one of " + list_of_channels(file));
}

std::string list_of_channels(const SoundFileReader& file) {
  std::vector<std::string> all;
  for (const auto& [native, custom] : file.names())
    all.push_back(printable(
        custom.empty() || custom == native ? native : fmt::format("{} ({})", native, custom)));
  return fmt::format("{}", fmt::join(all, ", "));
}

}  // namespace syrinx
