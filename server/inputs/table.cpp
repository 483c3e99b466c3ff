#include "server/inputs/table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// A row that starts with a spreadsheet's error is no comment, and must not vanish as one.
bool is_comment(std::string_view line) {
  constexpr std::array errors{"#VALUE!", "#N/A", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  line = trimmed(line);
  if (std::ranges::any_of(errors, [line](const char* error) { return line.starts_with(error); }))
    return false;
  return line.starts_with('#') || line.starts_with('%');
}

bool is_blank(std::string_view line) {
  return line.find_first_not_of(" \t,;") == std::string_view::npos;
}

bool has_a_number(const std::vector<std::string_view>& cells) {
  return std::ranges::any_of(
      cells, [](std::string_view cell) { return number_in_cell(cell).has_value(); });
}

/// A title may hold a number, but does not start with one, nor is it mostly numbers.
bool is_data(const std::vector<std::string_view>& cells) {
  const auto numbers = std::ranges::count_if(
      cells, [](std::string_view cell) { return number_in_cell(cell).has_value(); });
  return number_in_cell(cells.front()) || 2 * static_cast<std::size_t>(numbers) > cells.size();
}

void drop_empty_tail(std::vector<std::string_view>& cells, std::size_t keep) {
  while (cells.size() > keep && cells.back().empty()) cells.pop_back();
}

}  // namespace

/// Commas come late, since they may be decimal marks.
char separator_of(std::string_view line) {
  const std::vector<std::string_view> parts = split(trimmed(line), '"');
  for (const char candidate : {';', '\t', ','}) {
    for (std::size_t outside = 0; outside < parts.size(); outside += 2) {
      if (parts[outside].find(candidate) != std::string_view::npos) return candidate;
    }
  }
  return ' ';
}

std::vector<std::string_view> cells_of(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() && (quoted || line[i] != separator)) continue;
    std::string_view cell = trimmed(line.substr(start, i - start));
    start = i + 1;
    if (separator == ' ' && cell.empty()) continue;
    if (cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"'))
      cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
  return cells;
}

std::optional<double> number_in_cell(std::string_view cell) {
  if (const std::optional<double> plain = parse_number(cell)) return plain;
  constexpr std::string_view minus = "−";
  std::string text(cell);
  if (text.starts_with(minus)) text.replace(0, minus.size(), "-");
  std::ranges::replace(text, ',', '.');
  return parse_number(text);
}

Table::Table(TextLines lines) : lines_(std::move(lines)) {
  std::string words;
  std::string comment;
  while (const auto line = next_line()) {
    if (is_blank(*line)) continue;
    if (is_comment(*line)) {
      comment = trimmed(*line).substr(1);
      if (words.empty()) header_line_ = line_;
      continue;
    }
    separator_ = separator_of(*line);
    cells_ = cells_of(*line, separator_);
    // Under a line of as many words, one number is enough: it is then a row with bad cells.
    const bool under_a_header =
        !words.empty() && cells_of(words, separator_).size() == cells_.size();
    if (cells_.empty() || !(under_a_header ? has_a_number(cells_) : is_data(cells_))) {
      above_header_ = std::exchange(words, *line);
      header_line_ = line_;
      continue;
    }
    drop_empty_tail(cells_, 1);
    width_ = cells_.size();
    choose_header(words, comment);
    least_width_ = width_;
    first_row_ = line;
    --line_;
    return;
  }
  throw BadInput("{}: expected rows of numbers, but {}", lines_.name(),
                 line_ == 0 ? "the file is empty" : "found none");
}

/// NumPy writes its header as a comment. A comment that does not fit the columns is only that.
void Table::choose_header(std::string_view line, std::string_view comment) {
  const std::string_view chosen = header_text_ = line.empty() ? comment : line;
  header_ = cells_of(chosen, separator_of(chosen));
  drop_empty_tail(header_, 0);
  // Where spaces part the cells, a unit in brackets belongs to the word before it.
  for (std::size_t i = 1; separator_of(chosen) == ' ' && i < header_.size(); ++i) {
    if (!header_[i].starts_with('(') && !header_[i].starts_with('[')) continue;
    header_[i - 1] = {header_[i - 1].begin(), header_[i].end()};
    header_.erase(header_.begin() + static_cast<std::ptrdiff_t>(i--));
  }
  if (line.empty() && (header_.size() != width_ || has_a_number(header_))) header_.clear();
  if (!header_.empty()) width_ = header_.size();
}

std::vector<std::string_view> Table::line_above_header() const {
  std::vector<std::string_view> cells = cells_of(above_header_, separator_);
  if (cells.size() != header_.size()) cells.clear();
  return cells;
}

std::optional<std::string_view> Table::next_line() {
  const auto line = first_row_ ? std::exchange(first_row_, std::nullopt) : lines_.next();
  line_ += line ? 1 : 0;
  return line;
}

bool Table::next_row() {
  while (const auto line = next_line()) {
    if (is_blank(*line) || is_comment(*line)) continue;
    cells_ = cells_of(*line, separator_);
    drop_empty_tail(cells_, width_);
    if (cells_.size() >= least_width_ && cells_.size() < width_) cells_.resize(width_);
    if (cells_.size() != width_) {
      throw BadInput("{}: expected {} columns, got {} in '{}'", where(), width_, cells_.size(),
                     printable(*line));
    }
    return true;
  }
  for (std::size_t mark = 0; mark < marks_.size(); ++mark) {
    const Mark& own = marks_[mark];
    if (own.doubt.empty() || own.is_decimal || !marks_[1 - mark].is_decimal) continue;
    throw BadInput(
        "{} may have a separator of thousands, since other cells have another decimal mark: "
        "expected numbers with none",
        own.doubt);
  }
  return false;
}

double Table::number(std::size_t column, std::string_view what) {
  const std::optional<double> value = number_in_cell(cells_[column]);
  if (!value || !std::isfinite(static_cast<float>(*value))) {
    throw BadInput("{}: expected a finite number for {}, got '{}'", where(), what,
                   printable(cells_[column]));
  }
  note_mark(cells_[column]);
  return *value;
}

void Table::note_mark(std::string_view cell) {
  const std::size_t place = cell.find_first_of(".,");
  if (place == std::string_view::npos) return;
  Mark& mark = marks_[cell[place] == ',' ? 1 : 0];
  const std::size_t first = cell.find_first_of("0123456789");
  const bool like_thousands =
      first < place && place - first <= 3 && cell[first] != '0' && cell.size() == place + 4 &&
      cell.find_first_not_of("0123456789", place + 1) == std::string_view::npos;
  mark.is_decimal = mark.is_decimal || !like_thousands;
  if (like_thousands && mark.doubt.empty())
    mark.doubt = fmt::format("{}: '{}'", where(), printable(cell));
}

std::string Table::where() const { return fmt::format("{}:{}", lines_.name(), line_); }

}  // namespace syrinx
