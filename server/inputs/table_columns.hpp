// What each column of a gesture table holds, and in which unit.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/channels.hpp"
#include "server/inputs/table.hpp"

namespace syrinx {

struct Column {
  enum class Scale : std::uint8_t { linear, decibels, midi };

  /// In its channel's own unit. Throws BadInput.
  [[nodiscard]] double value_in(Table& table, std::size_t index) const;

  std::optional<Channel> channel;  ///< Empty for the time.
  std::optional<double> factor{};  ///< Empty if no unit is given.
  Scale scale = Scale::linear;
};

/// `layout` is as --layout gives it, or empty. It reads some rows, to know the columns of text,
/// whose headings it adds to `passed_over`. Throws BadInput.
std::vector<Column> columns_of(Table& table, const std::string& layout, bool rate_is_given,
                               std::vector<std::string>& passed_over);

}  // namespace syrinx
