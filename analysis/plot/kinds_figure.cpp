#include "analysis/plot/kinds_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "analysis/measure/recording.hpp"
#include "analysis/measure/statistics.hpp"
#include "analysis/plot/sonogram_image.hpp"

namespace syrinx {
namespace {

constexpr double words_width = 250, examples_width = 1600, row_height = 150, example_height = 132,
                 title_height = 50;
constexpr double pixels_per_ms = 1.2, margin_ms = 8, longest_example_ms = 500;
constexpr std::size_t most_rows = 60;

struct Kind {
  [[nodiscard]] double median_ms() const { return quantile(lengths_ms, 0.5); }

  std::vector<std::pair<const LabelledFile*, const Label*>> members;
  std::vector<double> lengths_ms;
  std::map<std::string, int> before;
};

std::map<std::string, Kind> kinds_in(std::span<const LabelledFile> songs) {
  std::map<std::string, Kind> kinds;
  for (const LabelledFile& song : songs) {
    for (const Label& label : song.labels) {
      Kind& kind = kinds[label.name];
      kind.members.emplace_back(&song, &label);
      kind.lengths_ms.push_back(1000 * (label.offset_s - label.onset_s));
      if (&label != song.labels.data()) ++kind.before[(&label - 1)->name];
    }
  }
  return kinds;
}

/// They are spread evenly over all the songs, and not picked for their looks.
void draw_examples(Canvas& canvas, double top, const Kind& kind, std::optional<int> channel) {
  const double room =
      pixels_per_ms * (std::min(kind.median_ms(), longest_example_ms) + 3 * margin_ms);
  const std::size_t count =
      std::min(kind.members.size(), static_cast<std::size_t>(examples_width / room));
  double left = words_width;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [song, label] = kind.members[(2 * i + 1) * kind.members.size() / (2 * count)];
    const double from_s = std::max(label->onset_s - margin_ms / 1000, 0.0);
    const double ms = std::min(1000 * (label->offset_s - from_s) + margin_ms, longest_example_ms);
    const double width = std::round(pixels_per_ms * ms);
    if (left + width > words_width + examples_width) return;
    Recording sound(song->path, {channel, from_s, from_s + ms / 1000});
    draw_sonogram(
        canvas, {left, top, width, example_height},
        sonogram_of(sound, static_cast<std::int64_t>(ms), static_cast<std::size_t>(width)), 50);
    canvas.fill({left, top + example_height, width, 2}, 0x555555);
    left += width + margin_ms;
  }
}

}  // namespace

void write_kinds_figure(const Path& png, std::span<const LabelledFile> songs,
                        std::optional<int> channel) {
  const std::map<std::string, Kind> kinds = kinds_in(songs);
  const double height =
      title_height + row_height * static_cast<double>(std::min(kinds.size(), most_rows));
  Canvas canvas(static_cast<int>(words_width + examples_width + 20), static_cast<int>(height));
  canvas.text({words_width, 24}, "Each example shows 0 to 12 kHz. This bar is 100 ms:");
  canvas.fill({words_width + 520, 21, 100 * pixels_per_ms, 6}, 0x222222);
  double top = title_height;
  for (const auto& [name, kind] : kinds) {
    if (top >= height) break;
    canvas.text({20, top + 30}, name == no_label ? "no kind" : name, {.size = 36, .bold = true});
    canvas.text({20, top + 76},
                fmt::format("{} of {:.0f} ms", kind.members.size(), kind.median_ms()));
    if (const auto usual =
            std::ranges::max_element(kind.before, {}, [](const auto& each) { return each.second; });
        usual != kind.before.end())
      canvas.text({20, top + 104},
                  fmt::format("{}% after {}", 100 * usual->second / std::ssize(kind.members),
                              usual->first));
    draw_examples(canvas, top, kind, channel);
    top += row_height;
  }
  canvas.save(png);
}

}  // namespace syrinx
