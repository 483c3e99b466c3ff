// What the two programs' command lines have in common: exit codes, ranges, and the look of --help.
#pragma once

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {

inline constexpr int exit_failure = 1;
inline constexpr int exit_usage = 2;

inline int exit_code_for(const std::exception& error) {
  return dynamic_cast<const BadUsage*>(&error) != nullptr ? exit_usage : exit_failure;
}

/// Makes a complaint of `parse` one about usage.
template <class Parse>
std::function<std::string(const std::string&)> accepted_by(Parse parse) {
  return [parse](const std::string& text) -> std::string {
    try {
      parse(text);
      return "";
    } catch (const BadInput& error) {
      return error.what();
    }
  };
}

/// CLI11's own range lets NaN through, and it would read the 010 of a padded number as octal.
inline CLI::Validator within(double least, double most) {
  return {[=](std::string& text) {
            std::string complaint = unless_within(text, least, most);
            if (complaint.empty()) text = fmt::format("{}", parse_number(text).value_or(least));
            return complaint;
          },
          fmt::format("{} to {}", least, most)};
}

/// A flag and a word for its value on the left, and all that is to be said of it on the right.
class Help final : public CLI::Formatter {
 public:
  /// Before any command is added, since those inherit it.
  static void serve(CLI::App& app, const std::string& version) {
    app.formatter(std::make_shared<Help>());
    app.set_help_flag("-h,--help", "Print this, and exit");
    app.set_version_flag("--version", app.get_name() + ' ' + version,
                         "Print the version, and exit");
  }

  [[nodiscard]] std::string make_option_opts(const CLI::Option* option) const override {
    const std::string value = parts_of(*option).value;
    if (value.empty()) return "";
    return ' ' + value + (option->get_expected_max() > 2 ? " ..." : "");
  }

  [[nodiscard]] std::string make_option_desc(const CLI::Option* option) const override {
    std::vector<std::string> notes;
    if (std::string range = parts_of(*option).range; !range.empty())
      notes.push_back(std::move(range));
    if (!option->get_default_str().empty()) notes.push_back("default " + option->get_default_str());
    if (option->get_required() && option->nonpositional()) notes.emplace_back("required");
    for (const CLI::Option* other : option->get_needs())
      notes.push_back("needs " + other->get_name());
    if (notes.empty()) return option->get_description();
    return fmt::format("{} ({})", option->get_description(), fmt::join(notes, "; "));
  }

  /// A group of flags, of which one or more must be given.
  [[nodiscard]] std::string make_expanded(const CLI::App* group) const override {
    return make_group(group->get_group() + " (one or more)", false,
                      group->get_options(
                          [](const CLI::Option* option) { return !option->check_name("--help"); }));
  }

 private:
  struct Parts {
    std::string value, range;
  };

  /// CLI11 joins a value's name and its checks with a colon, which a name may hold too.
  static Parts parts_of(const CLI::Option& option) {
    if (option.get_type_size() == 0) return {};
    Parts parts{option.get_type_name(), ""};
    const std::size_t colon = parts.value.rfind(':');
    if (colon != std::string::npos && parts.value[colon + 1] == '{') {
      std::string choices = parts.value.substr(colon + 2, parts.value.size() - colon - 3);
      std::ranges::replace(choices, ',', '|');
      return {choices, ""};
    }
    if (colon != std::string::npos && parts.value.find(" to ", colon) != std::string::npos)
      parts = {parts.value.substr(0, colon), parts.value.substr(colon + 1)};
    if (parts.value == "INT" || parts.value == "UINT") parts.value = "N";
    if (parts.value == "FLOAT") parts.value = "X";
    if (parts.value == "TEXT") parts.value = "NAME";
    return parts;
  }
};

}  // namespace syrinx
