#include "analysis/syllables/label_table.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/inputs/table.hpp"

namespace syrinx {
namespace {

using Cells = std::vector<std::string_view>;
using Stems = std::array<std::string_view, 3>;

constexpr Stems onset_stems{"onset", "begin", "start"};
constexpr Stems offset_stems{"offset", "end", "stop"};

/// As they are, they are Audacity's.
struct LabelColumns {
  std::size_t onset = 0, offset = 1, name = 2;
  double onset_s = 1, offset_s = 1;  ///< In a unit of the table.
  std::size_t source = SIZE_MAX;     ///< The sound file of each row.
};

/// Its small letters alone.
std::string letters_of(std::string_view heading) {
  std::string letters = lowered(heading);
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  return letters;
}

std::size_t find_heading(const Cells& header, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    const auto found = std::ranges::find(header, name, letters_of);
    if (found != header.end()) return found - header.begin();
  }
  return SIZE_MAX;
}

/// The column, and the seconds in its unit.
std::optional<std::pair<std::size_t, double>> find_time(const Cells& header, const Stems& stems) {
  constexpr std::array<std::pair<const char*, double>, 7> endings{{{"s", 1},
                                                                   {"times", 1},
                                                                   {"seconds", 1},
                                                                   {"", 1},
                                                                   {"time", 1},
                                                                   {"ms", 1e-3},
                                                                   {"timems", 1e-3}}};
  for (const auto& [ending, seconds] : endings) {
    for (const std::string_view stem : stems) {
      const std::size_t column = find_heading(header, {std::string(stem) + ending});
      if (column != SIZE_MAX) return std::pair(column, seconds);
    }
  }
  return std::nullopt;
}

/// Raven's label column has a name of its user's choice, and comes after its measurements.
LabelColumns columns_in(const Cells& header) {
  const auto onset = find_time(header, onset_stems);
  const auto offset = find_time(header, offset_stems);
  if (!onset || !offset) {
    throw BadInput(
        "expected a header such as onset_s,offset_s,label, or labels from Audacity, Raven or "
        "Praat");
  }
  LabelColumns columns;
  std::tie(columns.onset, columns.onset_s) = *onset;
  std::tie(columns.offset, columns.offset_s) = *offset;
  columns.source = find_heading(header, {"notatedpath", "beginfile"});
  columns.name = find_heading(
      header, {"label", "labels", "syllable", "name", "annotation", "species", "type"});
  const bool last_is_free = header.size() - 1 > std::max(columns.onset, columns.offset) &&
                            !header.back().ends_with(')') &&
                            letters_of(header.back()) != "duration";
  if (columns.name == SIZE_MAX && !last_is_free) throw BadInput("expected a column of labels");
  if (columns.name == SIZE_MAX) columns.name = header.size() - 1;
  return columns;
}

/// A spreadsheet's error, such as #DIV/0! or #N/A, is none.
bool is_comment(std::string_view line) {
  return line.starts_with('#') && !line.starts_with("#N/A") && !line.starts_with("#NAME?") &&
         !line.substr(0, line.find_first_of(",;\t ")).ends_with('!');
}

Label label_in(const Cells& cells, const LabelColumns& columns) {
  const auto number = [&](std::size_t column) {
    const std::string_view cell = column < cells.size() ? cells[column] : "";
    const std::optional<double> value = number_in_cell(cell);
    if (!value)
      throw BadInput("expected a time in column {}, got '{}'", column + 1, printable(cell));
    return *value;
  };
  std::string name(columns.name < cells.size() ? cells[columns.name] : "");
  for (std::size_t at = 0; (at = name.find("\"\"", at)) != std::string::npos;) name.erase(at++, 1);
  if (name.starts_with('\'') && is_formula(name.substr(1))) name.erase(0, 1);
  return {columns.onset_s * number(columns.onset), columns.offset_s * number(columns.offset), name};
}

char separator_in(std::string_view line) {
  return line.find('\t') != std::string_view::npos ? '\t' : separator_of(line);
}

/// The lines ahead of the header, such as a title or Excel's "sep=,". None if there is no header.
std::size_t lines_of_title(std::span<const std::string_view> lines) {
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Cells cells = cells_of(lines[i], separator_in(lines[i]));
    if (!cells.empty() && number_in_cell(cells.front())) break;
    if (!is_comment(lines[i]) && find_time(cells, onset_stems) && find_time(cells, offset_stems))
      return i;
  }
  return 0;
}

}  // namespace

Labels parse_label_table(std::string_view text, const std::string& name) {
  Labels labels;
  std::optional<LabelColumns> columns;
  char separator = 0;
  std::string_view source;
  const std::vector<std::string_view> lines = split(text, '\n');
  std::size_t number = lines_of_title(lines);
  for (const std::string_view line : std::span(lines).subspan(number)) {
    ++number;
    // Audacity gives a label's frequencies on a line of their own.
    if (line.find_first_not_of(" \t,;") == std::string_view::npos || line.starts_with('\\') ||
        is_comment(line))
      continue;
    if (separator == 0) separator = separator_in(line);
    const Cells cells = cells_of(line, separator);
    about(fmt::format("{}:{}", name, number), [&] {
      if (!columns && !cells.empty() && !number_in_cell(cells.front())) {
        columns = columns_in(cells);
        return;
      }
      if (!columns) columns.emplace();
      if (labels.size() == most_labels) throw BadInput("expected at most {} labels", most_labels);
      labels.push_back(label_in(cells, *columns));
      const std::string_view own = columns->source < cells.size() ? cells[columns->source] : "";
      if (std::exchange(source, own) != own && labels.size() > 1)
        throw BadInput("expected the labels of one sound file, and these are of another too");
    });
  }
  return labels;
}

}  // namespace syrinx
