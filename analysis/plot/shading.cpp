#include "analysis/plot/shading.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace syrinx {

Colour shade(float share) {
  constexpr std::array<std::array<float, 3>, 5> stops{
      {{255, 255, 255}, {253, 208, 140}, {226, 92, 84}, {104, 34, 122}, {8, 6, 24}}};
  const float place = std::clamp(share, 0.0F, 0.9999F) * (stops.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  Colour colour = 0;
  for (std::size_t i = 0; i < 3; ++i)
    colour = colour << 8U | static_cast<Colour>(std::lerp(stops[below][i], stops[below + 1][i],
                                                          place - std::floor(place)));
  return colour;
}

void draw_scale(Canvas& canvas, Box bar, float darkest, std::string_view top,
                std::string_view bottom) {
  std::array<Colour, 64> scale{};
  for (std::size_t i = 0; i < scale.size(); ++i)
    scale[i] = shade(darkest * (1 - static_cast<float>(i) / (scale.size() - 1)));
  canvas.image(bar, scale, 1);
  canvas.text({bar.right() + 8, bar.top + 8}, top, {.size = 17});
  canvas.text({bar.right() + 8, bar.bottom() - 8}, bottom, {.size = 17});
}

}  // namespace syrinx
