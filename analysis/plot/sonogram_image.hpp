// A sonogram as shades on a canvas.
#pragma once

#include "analysis/measure/sonogram.hpp"
#include "analysis/plot/canvas.hpp"

namespace syrinx {

inline constexpr float sonogram_range_db = 60;

/// Its own peak is the darkest.
void draw_sonogram(Canvas& canvas, Box box, const Sonogram& sonogram,
                   float range_db = sonogram_range_db);

}  // namespace syrinx
