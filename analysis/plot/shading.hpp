// The colours that stand for a quantity.
#pragma once

#include "analysis/plot/canvas.hpp"

namespace syrinx {

/// From white at 0, through orange and purple, to black at 1, so that it also prints in grey.
Colour shade(float share);

/// A key to the shades from 0 up to `darkest`, with words for its two ends on its right.
void draw_scale(Canvas& canvas, Box bar, float darkest, std::string_view top,
                std::string_view bottom);

}  // namespace syrinx
