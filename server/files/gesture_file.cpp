#include "server/files/gesture_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <ostream>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/files/resampler.hpp"
#include "server/files/sound_file.hpp"
#include "server/files/table.hpp"
#include "server/files/time_column.hpp"

namespace syrinx {
namespace {

/// What a column holds, and the factor that brings it to its usual unit.
struct Column {
  std::optional<Channel> channel;  ///< Empty for the time.
  std::optional<double> scale{};   ///< Empty if no unit is given.
};

struct Unit {
  std::string_view quantity, name;
  double scale;
};

constexpr std::array units{
    Unit{"time", "s", 1},      Unit{"time", "sec", 1},     Unit{"time", "seconds", 1},
    Unit{"time", "ms", 1e-3},  Unit{"time", "msec", 1e-3}, Unit{"time", "milliseconds", 1e-3},
    Unit{"time", "us", 1e-6},  Unit{"time", "µs", 1e-6},   Unit{"pitch", "hz", 1},
    Unit{"pitch", "khz", 1e3}, Unit{"pitch2", "hz", 1},    Unit{"pitch2", "khz", 1e3},
    Unit{"pb", "dyn_cm2", 1},  Unit{"pb", "kpa", 1e4},     Unit{"k", "dyn_cm3", 1},
    Unit{"k", "n_cm3", 1e5}};

std::string lowered(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

/// "Time (ms)" becomes "time_ms", and "α2" "alpha2".
std::string plain_name(std::string_view heading) {
  std::string text = lowered(heading);
  for (const std::string_view bracket : {"（", "）"}) {
    if (const std::size_t at = text.find(bracket); at != std::string::npos)
      text.replace(at, bracket.size(), " ");
  }
  std::string name;
  for (const char c : text) {
    const bool parts_words = std::string_view(" ()[]/_").find(c) != std::string_view::npos;
    if (!parts_words)
      name += c;
    else if (!name.empty() && name.back() != '_')
      name += '_';
  }
  if (name.ends_with('_')) name.pop_back();
  for (const auto& [letter, word] :
       {std::pair<std::string_view, std::string_view>{"α", "alpha"}, {"β", "beta"}}) {
    if (name.starts_with(letter)) name.replace(0, letter.size(), word);
  }
  if (name == "t" || name.starts_with("t_")) name.replace(0, 1, "time");
  return name;
}

std::optional<Column> find_column(std::string_view heading) {
  const std::string name = plain_name(heading);
  // Also the index that pandas and R write, and that pandas has read back and written again.
  if (name.empty() || name.starts_with("unnamed:_")) return Column{Channel::skipped};
  if (name == "time") return Column{};
  for (const Unit& unit : units) {
    if (name == fmt::format("{}_{}", unit.quantity, unit.name))
      return Column{find_channel(unit.quantity), unit.scale};
  }
  if (const std::optional<Channel> channel = find_channel(name)) return Column{channel};
  return std::nullopt;
}

bool is_time(const std::optional<Column>& column) { return column && !column->channel; }

std::vector<Column> columns_named(std::span<const std::string_view> headings) {
  std::vector<Column> columns;
  for (const std::string_view heading : headings) {
    const std::optional<Column> column = find_column(heading);
    if (!column) {
      std::vector<std::string_view> known{"time"};
      known.insert(known.end(), channel_names().begin(), channel_names().end());
      throw BadInput("unknown column '{}'; {} (--layout renames columns, and skips any called _)",
                     printable(heading), suggestion(plain_name(heading), known));
    }
    columns.push_back(*column);
  }
  return columns;
}

std::vector<Column> columns_of(const Table& table, const InputHints& hints) {
  if (hints.layout.empty()) {
    if (table.header().empty())
      throw BadInput("expected a header such as time,alpha,beta, or --layout");
    return columns_named(table.header());
  }
  std::vector<Column> columns = columns_named(split(hints.layout, ':'));
  if (columns.size() + 1 == table.width() && std::ranges::none_of(columns, is_time)) {
    const auto named = std::ranges::find_if(table.header(), is_time, find_column);
    if (named != table.header().end()) {
      columns.insert(columns.begin() + (named - table.header().begin()),
                     find_column(*named).value_or(Column{}));
    } else if (!hints.rate) {
      columns.insert(columns.begin(), Column{});
    }
  }
  if (columns.size() != table.width()) {
    throw BadInput("expected a layout for {} columns, got '{}'", table.width(),
                   printable(hints.layout));
  }
  // A layout that gives no unit does not undo the header's, as in "Zeit (ms)" or a row of units.
  for (std::size_t i = 0; i < std::min(columns.size(), table.header().size()); ++i) {
    const std::string heading = '_' + plain_name(table.header()[i]);
    for (const Unit& unit : units) {
      if (!columns[i].scale && find_channel(unit.quantity) == columns[i].channel &&
          heading.ends_with(fmt::format("_{}", unit.name)))
        columns[i].scale = unit.scale;
    }
  }
  return columns;
}

Layout layout_of(const std::vector<Column>& columns, const InputHints& hints) {
  std::vector<Channel> channels;
  for (const Column& column : columns) {
    if (column.channel && column.channel != Channel::skipped) channels.push_back(*column.channel);
  }
  Layout layout(std::move(channels));
  const auto clocks = std::ranges::count_if(columns, is_time);
  if (clocks > 1) throw BadInput("expected one time column, got {}", clocks);
  if (clocks == 0 && !hints.rate) throw BadInput("expected a time column, or --input-rate");
  return layout;
}

/// Puts the file's name ahead of any complaint.
template <class Step>
auto about(const std::string& name, Step step) {
  try {
    return step();
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", name, error.what());
  }
}

Signal checked(Signal signal, const InputHints& hints) {
  signal.check();
  for (std::size_t i = 0; hints.flip_signs && i < signal.samples.size(); ++i) {
    using enum Channel;
    const Channel channel = signal.layout.channels()[i % signal.layout.size()];
    if (channel == alpha || channel == beta || channel == alpha2 || channel == beta2)
      signal.samples[i] *= -1;
  }
  return signal;
}

/// A microphone alone may be the first of a stereo pair, as it is for `fit`.
Signal signal_of(Sound sound, const InputHints& hints) {
  if (hints.layout.empty())
    throw BadInput(
        "a sound file does not name its channels: expected --layout, such as --layout sound");
  std::vector<Channel> channels = Layout::parse(hints.layout).channels();
  if (channels == std::vector{Channel::sound}) channels.resize(sound.channels, Channel::skipped);
  if (channels.size() != sound.channels)
    throw BadInput("expected a layout for {} channels, got '{}'", sound.channels, hints.layout);
  return checked({Layout(channels), static_cast<float>(hints.rate.value_or(sound.rate)),
                  std::move(sound.samples)},
                 hints);
}

/// Each channel is brought to the highest of the rates. Recorders that write a file for each do not
/// always end them on the same frame.
Sound side_by_side(std::span<const std::string> paths) {
  constexpr double greatest_difference_s = 0.1;
  std::vector<Sound> parts;
  double rate = 0;
  for (const std::string& path : paths) {
    const Sound& part = parts.emplace_back(read_sound(path));
    if (std::abs(part.seconds() - parts[0].seconds()) > greatest_difference_s)
      throw BadInput("{}: expected {:.3f} s, as {} has, got {:.3f} s", path, parts[0].seconds(),
                     paths[0], part.seconds());
    rate = std::max(rate, part.rate);
  }
  std::vector<std::vector<float>> channels;
  for (const Sound& part : parts) {
    for (std::size_t channel = 0; channel < part.channels; ++channel) {
      std::vector<float> samples;
      for (std::size_t i = channel; i < part.samples.size(); i += part.channels)
        samples.push_back(part.samples[i]);
      // Without its offset, which would be a step at each end.
      const float offset = part.rate == rate || samples.empty() ? 0 : samples.front();
      for (float& sample : samples) sample -= offset;
      for (float& sample : channels.emplace_back(resampled(samples, part.rate, rate)))
        sample += offset;
    }
  }
  const std::size_t frames =
      std::ranges::min_element(channels, {}, &std::vector<float>::size)->size();
  Sound all{rate, channels.size(), std::vector<float>(frames * channels.size())};
  for (std::size_t i = 0; i < all.samples.size(); ++i)
    all.samples[i] = channels[i % channels.size()][i / channels.size()];
  return all;
}

}  // namespace

Signal parse_gestures(std::string_view text, const std::string& name, const InputHints& hints) {
  Table table(text, name);
  const bool headed = hints.layout.empty() && !table.header().empty();
  const std::vector<Column> columns =
      about(headed ? fmt::format("{}:{}", name, table.header_line()) : name,
            [&] { return columns_of(table, hints); });
  const Layout layout = about(name, [&] { return layout_of(columns, hints); });
  std::vector<double> times;
  std::vector<float> rows;
  while (table.next_row()) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::optional<Channel> channel = columns[i].channel;
      const double scale = columns[i].scale.value_or(1);
      if (channel == Channel::skipped) continue;
      if (channel) {
        rows.push_back(static_cast<float>(scale * table.number(i, name_of(*channel))));
      } else if (!hints.rate) {
        const double time = scale * table.number(i, "time");
        if (!times.empty() && time < times.back()) {
          throw BadInput("{}: expected times that rise, got {} s after {} s", table.where(), time,
                         times.back());
        }
        times.push_back(time);
      }
    }
  }
  return about(name, [&] {
    if (hints.rate)
      return checked({layout, static_cast<float>(*hints.rate), std::move(rows)}, hints);
    return checked(at_steady_rate(layout, times, std::move(rows)), hints);
  });
}

Signal read_gestures(const Path& path, const InputHints& hints) {
  if (!is_sound_file(path)) return parse_gestures(read_text(path), path.string(), hints);
  Sound sound = read_sound(path);
  return about(path.string(), [&] { return signal_of(std::move(sound), hints); });
}

Signal read_channels(std::span<const std::string> paths, const InputHints& hints) {
  if (paths.size() == 1) return read_gestures(paths[0], hints);
  Sound sound = side_by_side(paths);
  return about(fmt::format("{}", fmt::join(paths, ", ")),
               [&] { return signal_of(std::move(sound), hints); });
}

bool looks_flipped(const Signal& signal) {
  const std::vector<float> alphas = signal.channel(Channel::alpha);
  const std::vector<float> betas = signal.channel(Channel::beta);
  const auto singing = [&](float sign) {
    std::size_t frames = 0;
    for (std::size_t i = 0; i < alphas.size(); ++i)
      frames += sign * alphas[i] < 0 && sign * betas[i] < 0 ? 1 : 0;
    return frames;
  };
  return singing(-1) > 2 * singing(1);
}

void write_gestures(const Path& path, const Signal& signal) {
  write_text(path, [&](std::ostream& file) {
    std::string header = "time:" + signal.layout.text() + "\n";
    std::ranges::replace(header, ':', ',');
    file << header;
    const std::size_t width = signal.layout.size();
    for (std::size_t frame = 0; frame < signal.frames(); ++frame) {
      file << fmt::format("{:.12g},{}\n", static_cast<double>(frame) / signal.rate,
                          fmt::join(std::span(signal.samples).subspan(frame * width, width), ","));
    }
  });
}

}  // namespace syrinx
