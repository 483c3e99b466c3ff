#include "analysis/plot/canvas.hpp"

#include <cairo-svg.h>
#include <cairo.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

void set_colour(cairo_t* pen, Colour colour) {
  const auto part = [colour](unsigned shift) { return (colour >> shift & 0xFFU) / 255.0; };
  cairo_set_source_rgb(pen, part(16), part(8), part(0));
}

cairo_status_t append_to_text(void* text, const unsigned char* bytes, unsigned count) {
  static_cast<std::string*>(text)->append(bytes, bytes + count);
  return CAIRO_STATUS_SUCCESS;
}

}  // namespace

struct Canvas::Cairo {
  Cairo(int width, int height, Medium medium)
      : surface(medium == Medium::pixels
                    ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height)
                    : cairo_svg_surface_create_for_stream(append_to_text, &svg, width, height),
                cairo_surface_destroy),
        pen(cairo_create(surface.get()), cairo_destroy) {}

  std::string svg;
  Surface surface;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen;
};

Canvas::Canvas(int width, int height, Medium medium)
    : cairo_(std::make_unique<Cairo>(width, height, medium)) {
  fill({0, 0, static_cast<double>(width), static_cast<double>(height)}, 0xFFFFFF);
  cairo_set_line_cap(cairo_->pen.get(), CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(cairo_->pen.get(), CAIRO_LINE_JOIN_ROUND);
}

Canvas::~Canvas() = default;

void Canvas::line(std::span<const Point> points, Colour colour, double width) {
  cairo_t* pen = cairo_->pen.get();
  bool drawing = false;
  for (const auto [x, y] : points) {
    const bool valid = std::isfinite(x + y);
    if (valid && !drawing) cairo_move_to(pen, x, y);
    if (valid) cairo_line_to(pen, x, y);
    drawing = valid;
  }
  set_colour(pen, colour);
  cairo_set_line_width(pen, width);
  cairo_stroke(pen);
}

void Canvas::fill(Box box, Colour colour) {
  cairo_t* pen = cairo_->pen.get();
  set_colour(pen, colour);
  cairo_rectangle(pen, box.left, box.top, box.width, box.height);
  cairo_fill(pen);
}

void Canvas::image(Box box, std::span<const Colour> pixels, std::size_t columns) {
  std::vector<Colour> own(pixels.begin(), pixels.end());
  const auto width = static_cast<int>(columns);
  const auto height = static_cast<int>(pixels.size() / columns);
  const Surface source(cairo_image_surface_create_for_data(
                           reinterpret_cast<unsigned char*>(own.data()), CAIRO_FORMAT_RGB24, width,
                           height, width * int{sizeof(Colour)}),
                       cairo_surface_destroy);
  cairo_t* pen = cairo_->pen.get();
  cairo_save(pen);
  cairo_translate(pen, box.left, box.top);
  cairo_scale(pen, box.width / width, box.height / height);
  cairo_set_source_surface(pen, source.get(), 0, 0);
  cairo_pattern_set_extend(cairo_get_source(pen), CAIRO_EXTEND_PAD);
  cairo_rectangle(pen, 0, 0, width, height);
  cairo_fill(pen);
  cairo_restore(pen);
}

double Canvas::text(Point at, std::string_view text, const Lettering& lettering) {
  constexpr double half_a_digit = 0.36;
  const std::string safe = printable(text);
  cairo_t* pen = cairo_->pen.get();
  cairo_save(pen);
  cairo_select_font_face(pen, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                         lettering.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen, lettering.size);
  cairo_text_extents_t extents{};
  cairo_text_extents(pen, safe.c_str(), &extents);
  cairo_translate(pen, at.x, at.y);
  if (lettering.upright) cairo_rotate(pen, -std::numbers::pi / 2);
  cairo_move_to(pen, -lettering.align * extents.x_advance, half_a_digit * lettering.size);
  set_colour(pen, lettering.colour);
  cairo_show_text(pen, safe.c_str());
  cairo_new_path(pen);
  cairo_restore(pen);
  return extents.x_advance;
}

void Canvas::save(const Path& path) const {
  check_picture_output(path);
  replace_file(path, [&](const Path& draft) {
    cairo_status_t status = cairo_status(cairo_->pen.get());
    if (status == CAIRO_STATUS_SUCCESS)
      status = cairo_surface_write_to_png(cairo_->surface.get(), draft.c_str());
    if (status != CAIRO_STATUS_SUCCESS)
      throw BadInput("cannot write {}: {}", path.string(), cairo_status_to_string(status));
  });
}

std::string Canvas::svg() {
  cairo_surface_finish(cairo_->surface.get());
  return std::move(cairo_->svg);
}

void check_picture_output(const Path& path) {
  if (!has_extension(path, ".png"))
    throw BadUsage("{}: expected a name that ends in .png", path.string());
  check_writable(path);
}

}  // namespace syrinx
