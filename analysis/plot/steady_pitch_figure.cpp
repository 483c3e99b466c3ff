#include "analysis/plot/steady_pitch_figure.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/plot/panel.hpp"
#include "analysis/plot/sonogram_image.hpp"
#include "server/experiment/window_pitch.hpp"

namespace syrinx {
namespace {

constexpr std::size_t kinds_across = 3, most_kinds_drawn = 60;
constexpr double kind_width = 560, kind_height = 420, key_height = 70;
constexpr Colour pitch_colour = 0x0072B2, stretch_colour = 0x009E73;

void draw_kind(Canvas& canvas, Point corner, const PitchSurvey& kind) {
  const std::int64_t ms = std::ssize(kind.example) / samples_per_ms;
  const Box box{corner.x + 120, corner.y + 40, kind_width - 140, kind_height - 120};
  MemorySound example(kind.example);
  draw_sonogram(canvas, box, sonogram_of(example, ms, static_cast<std::size_t>(box.width)), 35);
  const Panel panel(canvas, box, {"ms from the onset", 0, static_cast<double>(ms)},
                    {"kHz", 0, Sonogram::top_hz / 1000, 2});
  panel.draw_axes(true);
  const auto point = [&](double at_ms, double hz) {
    return Point{panel.x_of(at_ms), panel.y_of(std::min(hz, Sonogram::top_hz) / 1000)};
  };
  for (const PitchSurvey::Stretch& stretch : kind.stretches) {
    for (const double hz : stretch.hz) {
      if (hz > 0)
        canvas.line(std::array{point((stretch.span.from_ms + stretch.span.to_ms) / 2, hz)},
                    pitch_colour, 2.5);
    }
  }
  const double words_left =
      box.left + canvas.text({box.left, box.top - 20}, kind.label, {.size = 26, .bold = true}) + 14;
  if (!kind.steadiest) {
    canvas.text({words_left, box.top - 20}, "no steady pitch");
    return;
  }
  const auto [from_ms, to_ms] = kind.steadiest->span;
  const auto [low_hz, high_hz] = band_around(kind.steadiest->hz);
  canvas.line(std::array{point(from_ms, low_hz), point(to_ms, low_hz), point(to_ms, high_hz),
                         point(from_ms, high_hz), point(from_ms, low_hz)},
              stretch_colour, 3);
  canvas.text({words_left, box.top - 20},
              fmt::format("{:.0f} Hz, from {:g} to {:g} ms", kind.steadiest->hz, from_ms, to_ms));
}

}  // namespace

void write_steady_pitch_figure(const Path& png, std::span<const PitchSurvey> kinds) {
  kinds = kinds.first(std::min(kinds.size(), most_kinds_drawn));
  const std::size_t rows = (kinds.size() + kinds_across - 1) / kinds_across;
  Canvas canvas(static_cast<int>(kinds_across * kind_width),
                static_cast<int>(key_height + static_cast<double>(rows) * kind_height));
  canvas.text({120, 20}, "One rendition of each kind, with the pitches of many as blue dots.");
  canvas.text({120, 46}, "An experiment measures the pitch within the green box.");
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    const std::size_t row = i / kinds_across;
    draw_kind(canvas,
              {static_cast<double>(i % kinds_across) * kind_width,
               key_height + static_cast<double>(row) * kind_height},
              kinds[i]);
  }
  canvas.save(png);
}

}  // namespace syrinx
