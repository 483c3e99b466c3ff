#include "server/inputs/table_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/inputs/table_columns.hpp"
#include "server/inputs/time_column.hpp"

namespace syrinx {
namespace {

constexpr std::int64_t frames_per_block = 512;

/// A pitch of 0 is silence, and a cavity of 0 is as set. Neither is a value to glide to or from.
float between(Channel channel, float from, float to, double share) {
  using enum Channel;
  const bool zero_is_off =
      channel == pitch || channel == pitch2 || channel == cavity_hz || channel == cavity_q;
  if (zero_is_off && (from == 0 || to == 0)) return share < 1 ? from : to;
  return static_cast<float>(std::lerp(double{from}, double{to}, share));
}

Layout layout_of(const std::vector<Column>& columns, const InputHints& hints) {
  std::vector<Channel> channels;
  for (const Column& column : columns) {
    if (column.channel && column.channel != Channel::skipped) channels.push_back(*column.channel);
  }
  Layout layout(std::move(channels));
  const auto clocks =
      std::ranges::count_if(columns, [](const Column& column) { return !column.channel; });
  if (clocks > 1) throw BadInput("expected one time column, got {}", clocks);
  if (clocks == 0 && !hints.rate) throw BadUsage("expected a time column, or --input-rate");
  return layout;
}

/// One pass through the rows.
class Rows {
 public:
  Rows(const TextLines& lines, std::span<const Column> columns, bool has_times)
      : table_(lines.again()), columns_(columns), has_times_(has_times) {
    const auto may_lack = [](const Column& column) {
      return column.channel == Channel::skipped || column.channel == Channel::pitch ||
             column.channel == Channel::pitch2;
    };
    table_.allow_rows_to_end_at(
        std::ranges::find_if_not(columns.rbegin(), columns.rend(), may_lack).base() -
        columns.begin());
  }

  bool next() {
    if (!table_.next_row()) return false;
    values.clear();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Column& column = columns_[i];
      if (column.channel && column.channel != Channel::skipped)
        values.push_back(static_cast<float>(column.value_in(table_, i)));
      if (column.channel || !has_times_) continue;
      const double before = std::exchange(time_s, column.value_in(table_, i));
      if (time_s < before)
        throw BadInput("{}: expected times that rise, got {} s after {} s", table_.where(), time_s,
                       before);
    }
    return true;
  }

  double time_s = -INFINITY;
  std::vector<float> values;

 private:
  Table table_;
  std::span<const Column> columns_;
  bool has_times_;
};

class TableReader final : public SignalReader {
 public:
  TableReader(TextLines lines, InputHints hints, const Excerpt& excerpt)
      : lines_(std::move(lines)),
        hints_(std::move(hints)),
        columns_(find_columns()),
        layout_(about(place_, [this] { return layout_of(columns_, hints_); })),
        clock_(find_clock()),
        rows_(lines_, columns_, !hints_.rate),
        first_(std::llround(excerpt.from_s * clock_.rate)),
        last_(excerpt.to_s
                  ? std::min<std::int64_t>(std::llround(*excerpt.to_s * clock_.rate), clock_.frames)
                  : clock_.frames) {
    if (first_ >= last_)
      throw BadInput("{}: expected --from before its end at {:.3f} s, got {} s", lines_.name(),
                     static_cast<double>(clock_.frames) / clock_.rate, excerpt.from_s);
  }

  Signal read() override {
    Signal block{layout_, static_cast<float>(clock_.rate), {}};
    for (const std::int64_t end = std::min(std::max(frame_, first_) + frames_per_block, last_);
         frame_ < end; ++frame_) {
      if (frame_ <= first_) block.samples.clear();
      if (clock_.joins_rows)
        add_joined(block.samples);
      else if (rows_.next())
        block.samples.insert(block.samples.end(), rows_.values.begin(), rows_.values.end());
    }
    return about(lines_.name(), [&] { return checked(std::move(block), hints_); });
  }

  [[nodiscard]] double seconds() const override {
    return static_cast<double>(last_ - first_) / clock_.rate;
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> notes;
    notes.reserve(passed_over_.size());
    for (const std::string& heading : passed_over_)
      notes.push_back(fmt::format("{}: column '{}' is text, and was passed over", lines_.name(),
                                  printable(heading)));
    return notes;
  }

 private:
  std::vector<Column> find_columns() {
    Table table(lines_.again());
    const bool headed = hints_.layout.empty() && !table.header().empty();
    place_ = headed ? fmt::format("{}:{}", lines_.name(), table.header_line()) : lines_.name();
    return about(place_, [&] {
      return columns_of(table, hints_.layout, hints_.rate.has_value(), passed_over_);
    });
  }

  [[nodiscard]] TableClock find_clock() const {
    bool is_reading = false;  // A row's complaint has its place already.
    const TimePass pass = [&](const std::function<void(double)>& take) {
      is_reading = true;
      for (Rows rows(lines_, columns_, !hints_.rate); rows.next();) take(rows.time_s);
      is_reading = false;
    };
    try {
      if (!hints_.rate) return clock_of(pass);
    } catch (const BadInput& error) {
      if (is_reading) throw;
      throw BadInput("{}: {}", lines_.name(), error.what());
    }
    TableClock clock{hints_.rate.value_or(0), 0};
    pass([&](double /*time*/) { ++clock.frames; });
    return clock;
  }

  void add_joined(std::vector<float>& samples) {
    constexpr double hair_s = 1e-9;  // A frame that falls on a breakpoint belongs after it.
    const double time_s = clock_.first_s + static_cast<double>(frame_) / clock_.rate;
    while (rows_.time_s <= time_s + hair_s && !rows_ended_) {
      earlier_s_ = rows_.time_s;
      earlier_ = rows_.values;
      rows_ended_ = !rows_.next();
    }
    const double length_s = rows_.time_s - earlier_s_;
    const double share = length_s > 0 ? std::clamp((time_s - earlier_s_) / length_s, 0.0, 1.0) : 1;
    for (std::size_t i = 0; i < earlier_.size(); ++i)
      samples.push_back(between(layout_.channels()[i], earlier_[i], rows_.values[i], share));
  }

  TextLines lines_;
  InputHints hints_;
  std::string place_;
  std::vector<std::string> passed_over_;
  std::vector<Column> columns_;
  Layout layout_;
  TableClock clock_;
  Rows rows_;
  std::int64_t first_, last_, frame_ = 0;
  std::vector<float> earlier_;  ///< The row before, where they are joined.
  double earlier_s_ = 0;
  bool rows_ended_ = false;
};

}  // namespace

std::unique_ptr<SignalReader> open_table(TextLines lines, const InputHints& hints,
                                         const Excerpt& excerpt) {
  return std::make_unique<TableReader>(std::move(lines), hints, excerpt);
}

}  // namespace syrinx
