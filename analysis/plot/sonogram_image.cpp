#include "analysis/plot/sonogram_image.hpp"

#include <algorithm>

#include "analysis/plot/shading.hpp"

namespace syrinx {

void draw_sonogram(Canvas& canvas, Box box, const Sonogram& sonogram, float range_db) {
  float top_db = -200;
  for (const auto& column : sonogram.columns) top_db = std::max(top_db, std::ranges::max(column));
  std::vector<Colour> pixels;
  for (std::size_t row = Sonogram::rows; row-- > 0;) {
    for (const auto& column : sonogram.columns)
      pixels.push_back(shade(1 + (column[row] - top_db) / range_db));
  }
  canvas.image(box, pixels, sonogram.columns.size());
}

}  // namespace syrinx
