#include "analysis/syllables/label_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "analysis/syllables/label_choice.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/inputs/table.hpp"

namespace syrinx {
namespace {

using Cells = std::vector<std::string_view>;
using Words = std::initializer_list<std::string_view>;

constexpr std::size_t no_column = SIZE_MAX;

struct Row {
  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }

  std::size_t line;
  Cells cells;
};

/// As they are, they are Audacity's.
struct TimeColumns {
  std::size_t onset = 0, offset = 1;
  double unit_s = 1;  ///< 0 for a sample.
};

/// Its small letters alone.
std::string letters_of(std::string_view heading) {
  std::string letters = lowered(heading);
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  return letters;
}

std::size_t find_heading(const Cells& header, Words names, std::string_view ending = "") {
  for (const std::string_view name : names) {
    const auto found = std::ranges::find(header, std::string(name).append(ending), letters_of);
    if (found != header.end()) return found - header.begin();
  }
  return no_column;
}

/// Each pair of an onset and an offset that a header has, the surest first.
std::vector<TimeColumns> time_columns_in(const Cells& header) {
  std::vector<TimeColumns> pairs;
  for (const auto& [endings, unit_s] : {std::pair{"s,times,seconds,,time", 1.0},
                                        {"ms,timems", 1e-3},
                                        {"sample,samples,ind", 0.0}}) {
    TimeColumns pair{no_column, no_column, unit_s};
    for (const std::string_view ending : split(endings, ',')) {
      if (pair.onset == no_column)
        pair.onset = find_heading(header, {"onset", "begin", "start"}, ending);
      if (pair.offset == no_column)
        pair.offset = find_heading(header, {"offset", "end", "stop"}, ending);
    }
    if (pair.onset != no_column && pair.offset != no_column) pairs.push_back(pair);
  }
  return pairs;
}

/// A spreadsheet's error, such as #DIV/0! or #N/A, is none.
bool looks_like_comment(std::string_view line) {
  return line.starts_with('#') && !line.starts_with("#N/A") && !line.starts_with("#NAME?") &&
         !line.substr(0, line.find_first_of(",;\t ")).ends_with('!');
}

char separator_in(std::string_view line) {
  return line.find('\t') != std::string_view::npos ? '\t' : separator_of(line);
}

/// Raven, crowsetta and warbleR add columns of their own, and Raven's measurements end in a unit.
bool is_bookkeeping(std::string_view heading) {
  constexpr std::array names{"selection", "selec",    "view",     "channel",    "beginfile",
                             "beginpath", "endfile",  "endpath",  "soundfiles", "notatedpath",
                             "annotpath", "sequence", "duration", "score",      "confidence"};
  const std::string letters = letters_of(heading);
  return heading.ends_with(')') || std::ranges::count(names, letters) > 0 ||
         letters.ends_with("freq") || letters.starts_with("onset") || letters.starts_with("offset");
}

class LabelTable {
 public:
  LabelTable(std::string_view text, const std::string& name, const LabelQuery& query)
      : name_(name), query_(query) {
    read(split(text, '\n'));
    file_offset_ = find_heading(header_, {"fileoffsets"});
  }

  Labels labels() {
    if (rows_.empty()) return {};
    const TimeColumns times = about(name_, [this] { return time_columns(); });
    const std::size_t column =
        header_.empty() ? 2 : about(name_, [&] { return label_column(times); });
    keep_song();
    keep_channel();
    Labels all;
    all.reserve(rows_.size());
    for (const Row& row : rows_)
      all.push_back(about(fmt::format("{}:{}", name_, row.line),
                          [&] { return label_in(row, times, column); }));
    return all;
  }

 private:
  /// A title, or Excel's "sep=,", may come ahead of the header.
  void read(const std::vector<std::string_view>& lines) {
    std::optional<std::size_t> title;
    for (std::size_t number = 1; number <= lines.size(); ++number) {
      const std::string_view line = lines[number - 1];
      // Audacity gives a label's frequencies on a line of their own.
      if (line.find_first_not_of(" \t,;") == std::string_view::npos || line.starts_with('\\'))
        continue;
      const bool has_begun = !header_.empty() || !rows_.empty();
      if (!has_begun) separator_ = separator_in(line);
      Cells cells = cells_of(line, separator_);
      if (cells.empty() || (looks_like_comment(line) && !is_label_with_a_hash(cells))) continue;
      if (has_begun || number_in_cell(cells.front()))
        rows_.push_back({number, std::move(cells)});
      else if (!time_columns_in(cells).empty())
        header_ = std::move(cells);
      else
        title = title.value_or(number);
      if (rows_.size() > most_labels)
        throw BadInput("{}: expected at most {} labels", name_, most_labels);
    }
    if (title && header_.empty())
      throw BadInput(
          "{}:{}: expected a header such as onset_s,offset_s,label, or labels from Audacity, Raven "
          "or Praat",
          name_, *title);
  }

  /// It has its times where the header says, and its first column is not one of them.
  [[nodiscard]] bool is_label_with_a_hash(const Cells& cells) const {
    const Row row{0, cells};
    return !header_.empty() && !is_bookkeeping(header_.front()) &&
           std::ranges::any_of(time_columns_in(header_), [&](const TimeColumns& times) {
             return number_in_cell(row[times.onset]) && number_in_cell(row[times.offset]);
           });
  }

  /// crowsetta leaves the seconds empty where it has only samples.
  [[nodiscard]] TimeColumns time_columns() const {
    if (header_.empty()) return {};
    const std::vector<TimeColumns> pairs = time_columns_in(header_);
    const auto filled = std::ranges::find_if(pairs, [this](const TimeColumns& pair) {
      return std::isfinite(number_in_cell(rows_.front()[pair.onset]).value_or(NAN));
    });
    TimeColumns times = filled != pairs.end() ? *filled : pairs.front();
    if (times.unit_s == 0 && query_.rate == 0)
      throw BadInput("its times are in samples, and need their sound");
    if (times.unit_s == 0) times.unit_s = 1 / query_.rate;
    return times;
  }

  /// 0 for a column that holds no labels.
  [[nodiscard]] int rank_of(std::size_t column) const {
    constexpr std::array surest{"annotation", "name", "syllable", "labels", "label"};
    std::set<std::string_view> values;
    for (const Row& row : rows_) {
      const std::optional<double> number = number_in_cell(row[column]);
      if (number && std::isfinite(*number) && *number != std::floor(*number) &&
          !header_[column].starts_with("label"))
        return 0;
      if (!row[column].empty()) values.insert(row[column]);
    }
    const std::string letters = letters_of(header_[column]);
    const auto* named = std::ranges::find(surest, letters);
    if (named != surest.end() && !values.empty())
      return 10 + static_cast<int>(named - surest.begin());
    if (is_bookkeeping(header_[column])) return 0;
    if (values.empty()) return 1;
    if (letters.ends_with("notes") || letters.starts_with("comment")) return 2;
    if (values.size() > 1) return 5;
    return letters == "species" ? 3 : 4;
  }

  [[nodiscard]] std::size_t label_column(const TimeColumns& times) const {
    constexpr std::size_t most_columns = 256;
    std::vector<std::string> names;
    std::map<std::string, std::pair<std::size_t, int>> candidates;
    for (std::size_t column = 0; column < std::min(header_.size(), most_columns); ++column) {
      const int rank = column == times.onset || column == times.offset ? 0 : rank_of(column);
      const std::string heading(header_[column]);
      if ((rank > 0 || lowered(heading) == lowered(query_.column)) && !heading.empty() &&
          candidates.try_emplace(heading, column, rank).second)
        names.push_back(heading);
    }
    if (names.empty()) throw BadInput("expected a column of labels; --label-column names one");
    const std::string& chosen = names[choose_label_source(
        names, "column", query_, [&](const std::string& name) { return candidates[name].second; })];
    if (names.size() > 1 && query_.column.empty() && letters_of(chosen) != "label")
      query_.note(
          name_,
          fmt::format("its labels were taken from the column '{}'; --label-column names another",
                      printable(chosen)));
    return candidates[chosen].first;
  }

  /// A table of one file is taken to be this song's, which may have been renamed.
  void keep_song() {
    const std::size_t column =
        find_heading(header_, {"beginfile", "beginpath", "notatedpath", "soundfiles"});
    const auto file_of = [column](const Row& row) {
      const std::string_view path = row[column];
      return path.substr(path.find_last_of("/\\") + 1);
    };
    const bool is_of_one = std::ranges::all_of(
        rows_, [&](const Row& row) { return file_of(row) == file_of(rows_.front()); });
    if (query_.is_shared && column == no_column)
      throw BadInput("{}: expected a column that names each row's sound file, such as Begin File",
                     name_);
    if (is_of_one && !query_.is_shared) return;
    const std::string first(file_of(rows_.front()));
    std::erase_if(rows_, [&](const Row& row) { return file_of(row) != query_.song; });
    if (rows_.empty() && !query_.is_shared)
      throw BadInput("{}: expected labels of {}; these are of '{}' and others", name_,
                     printable(query_.song), printable(first));
    if (!rows_.empty() && find_heading(header_, {"beginfile", "beginpath"}) != no_column &&
        file_offset_ == no_column && first != query_.song)
      throw BadInput(
          "{}: its times run on through several files: expected Raven's column File Offset (s) too",
          name_);
  }

  void keep_channel() {
    const std::size_t column = find_heading(header_, {"channel"});
    std::string other;
    const std::size_t count = std::erase_if(rows_, [&](const Row& row) {
      if (number_in_cell(row[column]).value_or(query_.channel) == query_.channel) return false;
      other = row[column];
      return true;
    });
    if (count > 0 && rows_.empty())
      throw BadInput(
          "{0}: it has no label of channel {1}; for those of channel {2}, give --channel {2}",
          name_, query_.channel, printable(other));
    if (count > 0)
      query_.note(name_, fmt::format("{} labels of other channels than {} were left out", count,
                                     query_.channel));
  }

  [[nodiscard]] Label label_in(const Row& row, const TimeColumns& times, std::size_t column) const {
    const auto number = [&](std::size_t at) {
      const std::optional<double> value = number_in_cell(row[at]);
      if (!value)
        throw BadInput("expected a time in column {}, got '{}'", at + 1, printable(row[at]));
      return *value;
    };
    std::string name(row[column]);
    for (std::size_t at = 0; (at = name.find("\"\"", at)) != std::string::npos;)
      name.erase(at++, 1);
    if (name.starts_with('\'') && is_formula(name.substr(1))) name.erase(0, 1);
    const double onset_s = times.unit_s * number(times.onset);
    const double offset_s = times.unit_s * number(times.offset);
    if (file_offset_ == no_column) return {onset_s, offset_s, name};
    return {number(file_offset_), number(file_offset_) + offset_s - onset_s, name};
  }

  const std::string& name_;
  const LabelQuery& query_;
  char separator_ = ',';
  Cells header_;  ///< Empty if it has none.
  std::vector<Row> rows_;
  std::size_t file_offset_ = no_column;  ///< Raven's time within each of several files.
};

}  // namespace

Labels parse_label_table(std::string_view text, const std::string& name, const LabelQuery& query) {
  return LabelTable(text, name, query).labels();
}

}  // namespace syrinx
