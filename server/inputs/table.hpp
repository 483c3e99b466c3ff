// Rows of cells from text, as spreadsheets, MATLAB, NumPy, pandas and R save them.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/inputs/text_lines.hpp"

namespace syrinx {

/// Of one line. A cell loses its spaces and its outer quotes.
std::vector<std::string_view> cells_of(std::string_view line, char separator);
/// The first that stands outside quotes, or a space.
char separator_of(std::string_view line);
/// Takes a decimal comma, and the minus sign of typesetting.
std::optional<double> number_in_cell(std::string_view cell);

/// Cells are parted by commas, semicolons, tabs or spaces. Lines that start with # or % are
/// comments. The header is the last line ahead of the numbers; what comes before it is a title.
class Table {
 public:
  /// Throws BadInput if it has no row of numbers.
  explicit Table(TextLines lines);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;
  ~Table() = default;

  /// Empty if there is none.
  [[nodiscard]] const std::vector<std::string_view>& header() const { return header_; }
  /// The line of words before it, if that has as many cells. It may be a title, or the true header
  /// over a row of units.
  [[nodiscard]] std::vector<std::string_view> line_above_header() const;
  [[nodiscard]] std::size_t header_line() const { return header_line_; }
  [[nodiscard]] std::size_t width() const { return width_; }

  /// Rows may lack their cells from this column on, which are then empty.
  void allow_rows_to_end_at(std::size_t column) { least_width_ = column; }
  /// False at the end. Throws BadInput for a row of another width; or at the end, if a point or a
  /// comma seems to part thousands.
  bool next_row();
  /// Throws BadInput, naming the column as `what`, unless the row has a finite number there.
  [[nodiscard]] double number(std::size_t column, std::string_view what);
  [[nodiscard]] std::string_view cell(std::size_t column) const { return cells_[column]; }
  /// The file and line of the present row, for a message.
  [[nodiscard]] std::string where() const;

 private:
  struct Mark {
    bool is_decimal = false;  ///< In some cell, it can be nothing else.
    std::string doubt;        ///< The first cell in which it can.
  };

  void note_mark(std::string_view cell);
  std::optional<std::string_view> next_line();
  void choose_header(std::string_view line, std::string_view comment);

  TextLines lines_;
  std::optional<std::string_view> first_row_;  ///< Until it is taken.
  std::string header_text_, above_header_;
  std::size_t line_ = 0, header_line_ = 0;
  std::array<Mark, 2> marks_;  ///< The point, and the comma.
  char separator_ = ',';
  std::size_t width_ = 0, least_width_ = 0;
  std::vector<std::string_view> header_;
  std::vector<std::string_view> cells_;
};

}  // namespace syrinx
