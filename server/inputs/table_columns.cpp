#include "server/inputs/table_columns.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/midi_note.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

enum class Quantity : std::uint8_t { time, frequency, gain, pressure, stiffness, band, other };

struct Unit {
  Quantity quantity;
  std::string_view spellings;  ///< As `squeezed` leaves them, and in the singular.
  double factor;
  Column::Scale scale = Column::Scale::linear;
};

constexpr std::array units{
    Unit{Quantity::time, "s sec second", 1},
    Unit{Quantity::time, "ms msec millisec millisecond milli", 1e-3},
    Unit{Quantity::time, "us µs μs usec µsec μsec microsec microsecond micro", 1e-6},
    Unit{Quantity::time, "ns nsec nanosecond", 1e-9}, Unit{Quantity::time, "min minute", 60},
    Unit{Quantity::time, "h hr hour", 3600}, Unit{Quantity::frequency, "hz hertz cps", 1},
    Unit{Quantity::frequency, "khz kilohertz", 1e3},
    Unit{Quantity::frequency, "midi midinote", 1, Column::Scale::midi},
    Unit{Quantity::gain, "db dbfs decibel", 1, Column::Scale::decibels},
    Unit{Quantity::gain, "% percent pct", 0.01},
    Unit{Quantity::gain, "linear lin au v volt rms norm normalised normalized", 1},
    Unit{Quantity::pressure, "dyncm2 dyncm²", 1}, Unit{Quantity::pressure, "pa pascal", 10},
    Unit{Quantity::pressure, "kpa", 1e4}, Unit{Quantity::pressure, "cmh2o", 980.665},
    Unit{Quantity::stiffness, "dyncm3 dyncm³", 1}, Unit{Quantity::stiffness, "ncm3 ncm³", 1e5},
    // These need something that a table does not give.
    Unit{Quantity::other, "sample frame tick cent semitone st octave mel bark erb dbspl spl day",
         0}};

/// Beside the channels' own names.
constexpr std::array<std::pair<std::string_view, std::string_view>, 15> aliases{
    {{"time", "time"},
     {"t", "time"},
     {"timestamp", "time"},
     {"α", "alpha"},
     {"β", "beta"},
     {"α2", "alpha2"},
     {"β2", "beta2"},
     {"f0", "pitch"},
     {"frequency", "pitch"},
     {"freq", "pitch"},
     {"amplitude", "gain"},
     {"amp", "gain"},
     {"cavity", "cavity_hz"},
     {"pb", "p"},
     {"ps", "p"}}};

Quantity quantity_of(const std::optional<Channel>& channel) {
  using enum Channel;
  if (!channel) return Quantity::time;
  if (channel == pitch || channel == pitch2 || channel == cavity_hz) return Quantity::frequency;
  if (channel == gain || channel == gain2) return Quantity::gain;
  if (channel >= band1 && channel <= band16) return Quantity::band;
  if (channel == p || channel == p2) return Quantity::pressure;
  return channel == k || channel == k2 ? Quantity::stiffness : Quantity::other;
}

/// With plain brackets for all kinds.
std::string bracketed(std::string_view heading) {
  std::string text(heading);
  for (const auto& [from, to] : {std::pair<std::string_view, const char*>{"（", "("},
                                 {"）", ")"},
                                 {"[", "("},
                                 {"]", ")"},
                                 {"{", "("},
                                 {"}", ")"}}) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos;)
      text.replace(at, from.size(), to);
  }
  return text;
}

constexpr std::string_view joints = " ()/_.,:-^*";

/// "Time (ms)", "time.ms." and "TimeMs" all become "timems".
std::string squeezed(std::string_view heading) {
  std::string text = lowered(bracketed(heading));
  std::erase_if(text, [](char c) { return joints.find(c) != std::string_view::npos; });
  return text;
}

const Unit* find_unit(std::string_view text) {
  if (text.starts_with("in")) text.remove_prefix(2);
  const auto* found = std::ranges::find_if(units, [&](const Unit& unit) {
    return std::ranges::any_of(split(unit.spellings, ' '), [&](std::string_view spelling) {
      return text == spelling || (spelling.size() > 1 && text == std::string(spelling) + 's');
    });
  });
  return found != units.end() ? found : nullptr;
}

/// Of a heading whose first words may be any: what stands in brackets, or its last words if they
/// are a unit. Or empty.
std::string unit_at_end(std::string_view heading) {
  const std::string text = bracketed(heading);
  if (const std::size_t open = text.rfind('('); open != std::string::npos && open > 0)
    return squeezed(text.substr(open));
  const auto is_small = [](char c) { return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'); };
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool begins_word = at == 0 || joints.find(text[at - 1]) != std::string_view::npos ||
                             (is_small(text[at - 1]) && text[at] >= 'A' && text[at] <= 'Z');
    std::string rest = squeezed(text.substr(at));
    // One letter alone is a name, and these are units even when nothing parts them from the word.
    const bool is_sure = rest == "msec" || rest == "ms" || rest == "khz" || rest == "db";
    if ((is_sure || (begins_word && (at > 0 || rest.size() > 1))) && find_unit(rest) != nullptr)
      return rest;
  }
  return "";
}

/// A rig's channels, α and β are taken in whatever unit they come.
void take_unit(Column& column, const std::string& unit_text, std::string_view heading) {
  const Quantity quantity = quantity_of(column.channel);
  const Unit* unit = find_unit(unit_text);
  const bool is_logarithmic = unit != nullptr && unit->scale == Column::Scale::decibels &&
                              column.channel != Channel::skipped;
  if (is_logarithmic && quantity == Quantity::band) return;  // That is its own unit.
  if (unit_text.empty() || (quantity == Quantity::other && !is_logarithmic)) return;
  if (unit == nullptr || unit->quantity != quantity)
    throw BadInput(
        "column '{}': its unit is none that {} can be given in; convert it, or name the true one "
        "in --layout, as in time_ms or pitch_hz",
        printable(heading), column.channel ? name_of(*column.channel) : "time");
  column.factor = unit->factor;
  column.scale = unit->scale;
}

/// The longest name that the heading starts with, if no more than a unit follows.
std::optional<Column> find_column(std::string_view heading) {
  const std::string text = squeezed(heading);
  // Also the index that pandas and R write, and that pandas has read back and written again.
  if (text.empty() || text.starts_with("unnamed")) return Column{Channel::skipped};
  std::vector<std::pair<std::string_view, std::string_view>> names(aliases.begin(), aliases.end());
  for (const std::string_view name : channel_names()) names.emplace_back(name, name);
  names.emplace_back("k1", "k");
  const std::string in_brackets =
      bracketed(heading).find('(') != std::string::npos ? unit_at_end(heading) : "";
  std::optional<Column> best;
  std::string unit = text;
  for (const auto& [spelling, name] : names) {
    const std::string start = squeezed(spelling);
    if (!text.starts_with(start)) continue;
    const std::string rest = text.substr(start.size());
    if (rest.size() >= unit.size() ||
        (!rest.empty() && rest != in_brackets && find_unit(rest) == nullptr))
      continue;
    best = Column{find_channel(name)};
    unit = rest;
  }
  if (best) take_unit(*best, unit, heading);
  return best;
}

[[noreturn]] void refuse_heading(std::string_view heading) {
  std::vector<std::string_view> known{"time"};
  known.insert(known.end(), channel_names().begin(), channel_names().end());
  throw BadInput("unknown column '{}'; {} (--layout renames columns, and skips any called _)",
                 printable(heading), suggestion(lowered(heading), known));
}

/// Whether it names a channel or the time, though its unit may be wrong.
bool may_name(std::string_view heading, bool time_alone) {
  try {
    const std::optional<Column> column = find_column(heading);
    return column && (!time_alone || !column->channel);
  } catch (const BadInput&) {
    return !time_alone || squeezed(heading).starts_with('t');
  }
}

/// Those whose heading is no channel's, and whose first cells hold words or nothing.
std::vector<bool> columns_of_text(Table& table, std::span<const std::string_view> header) {
  std::vector<int> numbers(table.width());
  std::vector<int> words(table.width());
  table.allow_rows_to_end_at(1);
  try {
    for (int row = 0; row < 1000 && table.next_row(); ++row) {
      for (std::size_t i = 0; i < table.width(); ++i) {
        if (!table.cell(i).empty()) ++(number_in_cell(table.cell(i)) ? numbers : words)[i];
      }
    }
  } catch (const BadInput&) {  // NOLINT(bugprone-empty-catch): the row is refused when it is read
  }
  std::vector<bool> is_text(table.width());
  for (std::size_t i = 0; i < header.size(); ++i)
    is_text[i] = words[i] >= numbers[i] && !may_name(header[i], false);
  return is_text;
}

std::vector<Column> columns_by_layout(const std::string& layout,
                                      std::span<const std::string_view> header, std::size_t width,
                                      bool rate_is_given) {
  std::vector<Column> columns;
  for (const std::string_view name : split(layout, ':')) {
    const std::optional<Column> column = find_column(name);
    if (!column) refuse_heading(name);
    columns.push_back(*column);
  }
  if (columns.size() + 1 == width &&
      std::ranges::all_of(columns, [](const Column& each) { return each.channel.has_value(); })) {
    const auto named = std::ranges::find_if(
        header, [](std::string_view heading) { return may_name(heading, true); });
    if (named != header.end() || !rate_is_given)
      columns.insert(columns.begin() + (named != header.end() ? named - header.begin() : 0),
                     Column{});
  }
  if (columns.size() != width) return {};
  // A layout that gives no unit does not undo the header's, as in "Zeit (ms)" or a row of units.
  for (std::size_t i = 0; i < header.size(); ++i) {
    const bool is_unused = !columns[i].channel && rate_is_given;
    if (!columns[i].factor && !is_unused) take_unit(columns[i], unit_at_end(header[i]), header[i]);
  }
  return columns;
}

/// Where the last line of words is a row of units under the true header, the two are joined.
std::vector<std::string> headings_of(const Table& table) {
  const auto names_in = [](const std::vector<std::string_view>& cells) {
    return std::ranges::count_if(cells, [](std::string_view cell) {
      return !squeezed(cell).empty() && may_name(cell, false);
    });
  };
  std::vector<std::string> headings(table.header().begin(), table.header().end());
  const std::vector<std::string_view> above = table.line_above_header();
  if (names_in(above) <= names_in(table.header())) return headings;
  for (std::size_t i = 0; i < above.size(); ++i)
    headings[i] = fmt::format("{} ({})", above[i], squeezed(headings[i]));
  return headings;
}

}  // namespace

double Column::value_in(Table& table, std::size_t index) const {
  constexpr std::array no_pitch{"",          "nan",  "-nan", "na", "n/a", "#n/a", "--undefined--",
                                "undefined", "none", "null", "?",  "-"};
  const std::string_view cell = table.cell(index);
  if (cell.empty() || cell.back() < '0' || cell.back() > '9') {
    const std::string word = lowered(cell);
    if ((channel == Channel::pitch || channel == Channel::pitch2) &&
        std::ranges::count(no_pitch, word) > 0)
      return 0;
    if (scale == Column::Scale::decibels && (word == "-inf" || word == "-infinity")) return 0;
  }
  const double number = table.number(index, channel ? name_of(*channel) : "time");
  if (scale == Column::Scale::decibels) return std::pow(10, number / 20);
  if (scale == Column::Scale::midi) return number > 0 ? hz_of_midi_note(number) : 0;
  return factor.value_or(1) * number;
}

std::vector<Column> columns_of(Table& table, const std::string& layout, bool rate_is_given,
                               std::vector<std::string>& passed_over) {
  const std::vector<std::string> headings = headings_of(table);
  const std::vector<std::string_view> header(headings.begin(), headings.end());
  if (layout.empty() && header.empty())
    throw BadUsage("expected a header such as time,alpha,beta, or --layout");
  std::vector<Column> columns;
  if (!layout.empty()) columns = columns_by_layout(layout, header, table.width(), rate_is_given);
  if (!columns.empty()) return columns;

  const std::vector<bool> is_text = columns_of_text(table, header);
  std::vector<std::string_view> others;
  for (std::size_t i = 0; i < header.size(); ++i) {
    if (!is_text[i]) others.push_back(header[i]);
    if (is_text[i] || !layout.empty()) continue;
    const std::optional<Column> column = find_column(header[i]);
    if (!column) refuse_heading(header[i]);
    columns.push_back(*column);
  }
  if (!layout.empty() && !header.empty())
    columns = columns_by_layout(layout, others, others.size(), rate_is_given);
  if (columns.empty() && layout.empty()) refuse_heading(header.front());
  if (columns.empty())
    throw BadUsage("expected a layout for {} columns, got '{}'", table.width(), printable(layout));
  for (std::size_t i = 0; i < header.size(); ++i) {
    if (!is_text[i]) continue;
    columns.insert(columns.begin() + static_cast<std::ptrdiff_t>(i), Column{Channel::skipped});
    passed_over.emplace_back(header[i]);
  }
  return columns;
}

}  // namespace syrinx
