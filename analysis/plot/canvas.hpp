// A picture to draw on and save as PNG or SVG, through Cairo. Lengths are in pixels, from the top
// left.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "server/disk/disk.hpp"

namespace syrinx {

using Colour = std::uint32_t;  ///< 0xRRGGBB

struct Point {
  double x, y;
};

struct Box {
  double left, top, width, height;

  [[nodiscard]] double right() const { return left + width; }
  [[nodiscard]] double bottom() const { return top + height; }
};

struct Lettering {
  double size = 19;
  double align = 0;  ///< 0 starts at the point, 0.5 is centred on it, and 1 ends there.
  Colour colour = 0x222222;
  bool bold = false;
  bool upright = false;  ///< Reads from the bottom up.
};

class Canvas {
 public:
  enum class Medium : std::uint8_t { pixels, vectors };

  /// White.
  Canvas(int width, int height, Medium medium = Medium::pixels);
  ~Canvas();

  /// A point with a NaN breaks the line. One that stands alone is a dot.
  void line(std::span<const Point> points, Colour colour, double width);
  void fill(Box box, Colour colour);
  /// `pixels` are rows of `columns`, from the top, and are stretched to the box.
  void image(Box box, std::span<const Colour> pixels, std::size_t columns);
  /// Centred on the point's height. Takes any bytes, and returns the text's width.
  double text(Point at, std::string_view text, const Lettering& lettering = {});
  /// Throws BadInput.
  void save(const Path& path) const;
  /// Of vectors. Nothing can be drawn after it.
  std::string svg();

 private:
  struct Cairo;
  std::unique_ptr<Cairo> cairo_;
};

/// Throws BadInput if `save` would refuse the path.
void check_picture_output(const Path& path);

}  // namespace syrinx
