#include "analysis/fit/shape_fit.hpp"

#include <algorithm>
#include <cmath>

#include "server/gesture/shape_matcher.hpp"

namespace syrinx {
namespace {

constexpr std::int64_t shape_hop_ms = 2;
/// The engine takes up a shape a millisecond after its frame, and is there a millisecond later.
constexpr std::int64_t shape_lead_ms = 2;

/// The labia's own jitter does most of the roughness, and all of a voiced note's.
float noise_share_of(Instant instant) {
  return instant.voiced ? 0 : 0.15F * std::clamp(1 - instant.periodicity, 0.0F, 1.0F);
}

/// One for each hop, smoothed.
std::vector<TractShape> shapes_of(SoundCursor& song, SoundCursor& copy, const Analysis& analysis,
                                  Span piece) {
  Spectrometer spectrometer(spectrum_window, spectrum_window);
  ShapeMatcher matcher;
  std::vector<TractShape> shapes;
  for (std::int64_t ms = piece.first_ms; ms < piece.last_ms + shape_hop_ms; ms += shape_hop_ms) {
    const Bins wanted = song_band(spectrometer(song, ms));
    matcher.approach(wanted, song_band(spectrometer(copy, ms)), analysis.background,
                     noise_share_of(analysis.at(std::min(ms, piece.last_ms - pitch_hop_ms))),
                     {shapes.empty() ? 6 : 2, 0.6F});
    shapes.push_back(matcher.shape());
  }
  std::vector<TractShape> smooth = shapes;
  constexpr float side = 0.25F;
  for (std::size_t hop = 1; hop + 1 < shapes.size(); ++hop) {
    for (std::size_t i = 0; i < smooth[hop].size(); ++i)
      smooth[hop][i] =
          side * (shapes[hop - 1][i] + shapes[hop + 1][i]) + (1 - 2 * side) * shapes[hop][i];
  }
  return smooth;
}

}  // namespace

Signal with_tract_shapes(SoundReader& song, const Analysis& analysis, SoundReader& copy,
                         const Signal& gestures) {
  std::vector<Channel> channels = gestures.layout.channels();
  const std::size_t own = channels.size();
  for (std::size_t i = 0; i < TractShape().size(); ++i)
    channels.push_back(static_cast<Channel>(static_cast<std::size_t>(Channel::band1) + i));
  Signal shaped{Layout(channels), gestures.rate,
                std::vector<float>(gestures.frames() * channels.size())};
  for (std::size_t frame = 0; frame < gestures.frames(); ++frame)
    std::copy_n(&gestures.samples[frame * own], own, &shaped.samples[frame * channels.size()]);

  SoundCursor song_cursor(song);
  SoundCursor copy_cursor(copy);
  constexpr std::int64_t margin_ms =
      3;  // For the tract to get there, and for the note to die away.
  for (const Span piece : analysis.pieces()) {
    const std::vector<TractShape> shapes = shapes_of(song_cursor, copy_cursor, analysis, piece);
    const std::int64_t last = std::min(piece.last_ms + margin_ms, analysis.ms());
    for (std::int64_t frame = std::max<std::int64_t>(piece.first_ms - margin_ms, 0); frame < last;
         ++frame) {
      const float place = std::clamp(static_cast<float>(frame + shape_lead_ms - piece.first_ms) /
                                         static_cast<float>(shape_hop_ms),
                                     0.0F, static_cast<float>(shapes.size() - 1));
      const auto hop = static_cast<std::size_t>(place);
      for (std::size_t i = 0; i < shapes[hop].size(); ++i) {
        const float scale = i == breath_index ? 1000 : 10;  // So that the table can be read.
        const float value =
            std::lerp(shapes[hop][i], shapes[std::min(hop + 1, shapes.size() - 1)][i],
                      place - static_cast<float>(hop));
        shaped.samples[frame * channels.size() + own + i] =
            std::round(scale * value) / scale + 0.0F;
      }
    }
  }
  return shaped;
}

}  // namespace syrinx
