#include "analysis/plot/histogram.hpp"

#include <algorithm>
#include <map>

#include "analysis/plot/panel.hpp"

namespace syrinx {

void write_histogram(const Path& png, std::span<const std::size_t> delays, const std::string& title,
                     const std::string& caption) {
  constexpr std::size_t most_bars = 60;
  constexpr Box box{120, 100, 1000, 460};
  const auto [least, most] = std::ranges::minmax(delays);
  const std::size_t width = (most - least) / most_bars + 1;
  std::map<std::size_t, double> counts;
  double tallest = 0;
  for (const std::size_t delay : delays)
    tallest = std::max(tallest, ++counts[least + (delay - least) / width * width]);

  Canvas canvas(static_cast<int>(box.right() + 60), static_cast<int>(box.bottom() + 80));
  canvas.text({box.left, 30}, title, {.size = 22, .bold = true});
  canvas.text({box.left, 62}, caption);
  const std::array ends{static_cast<double>(least), static_cast<double>(most + width - 1)};
  const Panel panel(canvas, box, Axis::around("Round trip (samples)", ends, 10),
                    {"Measurements", 0, std::max(1.1 * tallest, 20.0)});
  panel.draw_grid();
  for (const auto& [first, count] : counts)
    panel.draw_bar(static_cast<double>(first) - 0.45, static_cast<double>(first + width) - 0.55,
                   count, 0x0072B2);
  panel.draw_axes(true);
  canvas.save(png);
}

}  // namespace syrinx
