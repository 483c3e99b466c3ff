// Reading TOML with errors that give the file and the line. For the readers in this folder.
#pragma once

#include <toml++/toml.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "protocol/bad_input.hpp"
#include "server/disk/disk.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

/// The newest `format` that can be read. A file that names none is of format 1.
inline constexpr int settings_format = 1;

std::string where(const toml::source_region& region);

/// Puts the node's file and line ahead of any complaint.
template <class Step>
void at(const toml::node& node, Step step) {
  try {
    step();
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", where(node.source()), error.what());
  }
}

// These throw BadInput.
/// Without its `format`, which is checked.
toml::table parse_toml(std::string_view text, const Path& path);
inline toml::table read_toml(const Path& path) { return parse_toml(read_text(path, 16), path); }
const toml::table& table_in(const toml::node& node, std::string_view heading);
SettingValue value_of(std::string_view key, const toml::node& node);

/// For a key that does not belong where it stands. If it is a table that belongs elsewhere, or is
/// nearly spelt as one, says where.
void check_table_place(std::string_view key, const toml::node& node);

/// An array's items, or else the node itself.
std::vector<const toml::node*> items_of(const toml::node& node);

/// A table's keys, asked for one at a time. Every call can throw BadInput.
class Keys {
 public:
  Keys(const toml::node& node, std::string_view heading) : table_(table_in(node, heading)) {}

  /// Null if it is absent.
  const toml::node* node(std::string_view key);
  std::optional<double> number(std::string_view key, double least, double most);
  std::optional<std::int64_t> whole(std::string_view key, double least, double most);
  /// With no choices, any string.
  std::optional<std::string> text(std::string_view key,
                                  std::initializer_list<std::string_view> choices = {});
  /// One table, or an array of them.
  std::vector<const toml::node*> tables(std::string_view key);

  /// Refuses any key that was not asked for.
  void finish() const;
  [[noreturn]] void refuse(std::string_view reason) const;

 private:
  const toml::table& table_;
  std::vector<std::string_view> known_;
};

}  // namespace syrinx
