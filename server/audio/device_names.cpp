#include "server/audio/device_names.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

bool is_in_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; }

/// Whether a cut before `text[at]` would leave half of a word such as `cage10`, `Device_1` or
/// `stereo.2`.
bool cuts_numbered_word(std::string_view text, std::size_t at) {
  if (at == 0 || at == text.size()) return false;
  const bool cuts_suffix = std::string_view("_.-").find(text[at]) != std::string_view::npos &&
                           at + 1 < text.size() &&
                           std::isdigit(static_cast<unsigned char>(text[at + 1])) != 0;
  if (cuts_suffix) return true;
  if (!is_in_word(text[at - 1]) || !is_in_word(text[at])) return false;
  std::size_t first = at;
  std::size_t last = at;
  while (first > 0 && is_in_word(text[first - 1])) --first;
  while (last < text.size() && is_in_word(text[last])) ++last;
  return text.substr(first, last - first).find_first_of("0123456789") != std::string::npos;
}

bool holds(std::string_view text, std::string_view part) {
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) {
    if (!cuts_numbered_word(text, at) && !cuts_numbered_word(text, at + part.size())) return true;
  }
  return false;
}

template <class Predicate>
std::vector<const Device*> those(std::span<const Device> devices, Predicate wanted) {
  std::vector<const Device*> found;
  for (const Device& device : devices) {
    if (wanted(device)) found.push_back(&device);
  }
  return found;
}

}  // namespace

bool is_called(const Device& device, const std::string& name) {
  return device.name == name || device.description == name ||
         std::ranges::count(device.aliases, name) > 0;
}

const Device& device_named(std::span<const Device> devices, const std::string& name,
                           Direction direction) {
  auto matches = those(devices, [&](const Device& each) { return each.name == name; });
  if (matches.empty())
    matches = those(devices, [&](const Device& each) { return is_called(each, name); });
  if (matches.empty()) {
    matches = those(devices, [&](const Device& each) {
      return holds(each.name, name) || holds(each.description, name);
    });
  } else {
    std::erase_if(matches, [system = matches.front()->system](const Device* each) {
      return each->system != system;
    });
  }
  if (matches.size() == 1) return *matches.front();
  throw BadInput("{} {} device is called '{}'; the devices present are:\n  {}",
                 matches.empty() ? "no" : "more than one",
                 direction == Direction::output ? "output" : "input", printable(name),
                 trimmed(describe(devices)));
}

std::string describe(std::span<const Device> devices) {
  std::string text;
  for (const Device& device : devices) {
    text += fmt::format("  {:<6}'{}', {}{}\n", device.system, device.name,
                        device.obstacle.empty()
                            ? fmt::format("{} channels, {} Hz", device.channels, device.rate)
                            : device.obstacle,
                        device.is_default ? " (default)" : "");
    std::vector<std::string> others = device.aliases;
    if (!device.description.empty()) others.insert(others.begin(), device.description);
    std::erase(others, device.name);
    if (!others.empty()) text += fmt::format("        also '{}'\n", fmt::join(others, "', '"));
  }
  return devices.empty() ? "  none\n" : text;
}

}  // namespace syrinx
