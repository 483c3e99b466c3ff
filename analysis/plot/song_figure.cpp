#include "analysis/plot/song_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/plot/panel.hpp"
#include "analysis/plot/shading.hpp"
#include "analysis/plot/sonogram_image.hpp"

namespace syrinx {
namespace {

constexpr std::size_t columns = 1600;
constexpr double left_margin = 120;
constexpr double right_margin = 190;
constexpr double top_margin = 20;
constexpr double bottom_margin = 60;
constexpr double heading_height = 38;
constexpr double sonogram_height = 250;
constexpr double gap = 20;

// From Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array<Colour, 2> sound_colours{0x56B4E9, 0xD55E00};
constexpr std::array<Colour, 2> source_colours{0x0072B2, 0x009E73};

struct Strip {
  Axis axis;
  std::vector<Trace> traces;
  double height = 120;
};

/// Traces that are all NaN are left out.
Strip strip_of(std::string label, std::vector<Trace> traces, double least_span,
               double height = 120) {
  std::erase_if(traces, [](const Trace& trace) {
    return std::ranges::all_of(trace.values, [](double value) { return std::isnan(value); });
  });
  std::vector<double> all;
  for (const Trace& trace : traces) all.insert(all.end(), trace.values.begin(), trace.values.end());
  return {Axis::around(std::move(label), all, least_span), std::move(traces), height};
}

template <class Value>
std::vector<double> across(std::int64_t ms, Value at) {
  std::vector<double> values(columns);
  for (std::size_t i = 0; i < columns; ++i)
    values[i] = at((static_cast<double>(i) + 0.5) * static_cast<double>(ms) / columns);
  return values;
}

std::vector<Strip> sound_strips(const SongFigure& figure, std::int64_t length_ms) {
  std::vector<Trace> pitches;
  std::vector<Trace> scis;
  std::vector<Trace> envelopes;
  for (std::size_t i = 0; i < figure.sounds.size(); ++i) {
    const Analysis& analysis = *figure.sounds[i].analysis;
    const auto trace = [&](auto at) {
      const bool beneath = i + 1 < figure.sounds.size();
      return Trace{figure.sounds[i].role, sound_colours[beneath ? 0 : 1],
                   across(length_ms, [&](double ms) { return at(static_cast<std::int64_t>(ms)); }),
                   beneath ? 5.0 : 2.0};
    };
    const auto voiced = [&](float Instant::* field, double unit) {
      return trace([&](std::int64_t ms) {
        const Instant instant = analysis.at(ms);
        return instant.voiced && instant.*field > 0 ? instant.*field / unit : NAN;
      });
    };
    pitches.push_back(voiced(&Instant::hz, 1000));
    pitches.push_back(voiced(&Instant::second_hz, 1000));
    pitches.back().name.clear();
    scis.push_back(voiced(&Instant::sci, 1));
    const float peak = analysis.envelope.empty() ? 0 : std::ranges::max(analysis.envelope);
    const std::int64_t reach_ms =
        length_ms / std::int64_t{columns} / 2;  // So that no peak is missed.
    envelopes.push_back(trace([&](std::int64_t ms) {
      float most = 0;
      for (auto at = std::max<std::int64_t>(ms - reach_ms, 0);
           at <= ms + reach_ms && at < analysis.ms(); ++at)
        most = std::max(most, analysis.envelope[at]);
      return peak > 0 ? std::sqrt(most / peak) : 0.0;
    }));
    envelopes.back().jumps = false;
  }
  return {strip_of("Pitch (kHz)", pitches, 0.5, 190), strip_of("SCI", scis, 1),
          strip_of("RMS / peak", envelopes, 1)};
}

/// One for each column; or none, past their end.
std::vector<std::optional<Gesture>> gestures_across(const SongFigure& figure,
                                                    std::int64_t length_ms) {
  const Signal& signal = *figure.gestures;
  Transducer transducer(figure.voice.sensing());
  std::vector<std::optional<Gesture>> shown;
  std::size_t converted = 0;
  for (const double frame : across(length_ms, [&](double ms) { return ms / 1000 * signal.rate; })) {
    const auto last = static_cast<std::size_t>(frame) + 1;
    shown.push_back(shown.empty() || last > signal.frames() ? std::nullopt : shown.back());
    if (last <= converted || last > signal.frames()) continue;
    const GestureRun run = transducer.convert(signal.slice(converted, last - converted),
                                              static_cast<Position>(converted));
    if (!run.gestures.empty()) shown.back() = run.gestures.back();
    converted = last;
  }
  return shown;
}

/// A source's controls are shown while it sings.
std::vector<Strip> gesture_strips(const SongFigure& figure, std::int64_t length_ms) {
  const std::vector<std::optional<Gesture>> shown = gestures_across(figure, length_ms);
  const bool two_source_moment = std::ranges::any_of(
      shown, [](const std::optional<Gesture>& gesture) { return gesture && sings(*gesture, 1); });
  const auto trace = [&](std::size_t source, std::size_t control, double unit, bool optional) {
    const bool own = control < control::cavity_hz;
    Trace made{two_source_moment && own ? fmt::format("source {}", source + 1) : "",
               source_colours[source],
               {}};
    for (const std::optional<Gesture>& gesture : shown) {
      const bool drawn =
          gesture && sings(*gesture, source) && (!optional || (*gesture)[control] != 0);
      made.values.push_back(drawn ? (*gesture)[control] / unit : NAN);
    }
    return made;
  };
  const auto both = [&](std::size_t (*control)(std::size_t), bool optional = false) {
    return std::vector{trace(0, control(0), 1, optional), trace(1, control(1), 1, optional)};
  };
  std::vector<Trace> gains = both(control::gain);
  for (Trace& gain : gains) {
    for (double& value : gain.values)
      value = std::max(20 * std::log10(value), -double{sonogram_range_db});
    gain.jumps = false;
  }
  const Model model = figure.voice.voicing().model;
  const auto in_own_units = [&](std::size_t (*control)(std::size_t), const Scale& scale) {
    std::vector<Trace> traces = both(control);
    for (Trace& each : traces) {
      for (double& value : each.values) value = scale.value(value);
      each.jumps = model == Model::normal_form;
    }
    return strip_of(std::string(scale.label), traces,
                    model == Model::normal_form ? 0.1 : 0.01 * std::abs(scale.slope),
                    model == Model::normal_form ? 120 : 220);
  };
  std::vector<Strip> strips{
      in_own_units(control::beta, facts_of(model).tension),
      in_own_units(control::alpha, facts_of(model).pressure), strip_of("Gain (dB)", gains, 10, 100),
      strip_of("Noise", both(control::noise, true), 0.01, 90),
      strip_of("Cavity (kHz)", {trace(0, control::cavity_hz, 1000, true)}, 1)};
  std::erase_if(strips, [](const Strip& strip) { return strip.traces.empty(); });
  return strips;
}

}  // namespace

void write_figure(const Path& png, const SongFigure& figure) {
  const std::int64_t length_ms = std::max<std::int64_t>(figure.sounds.front().analysis->ms(), 1);
  const Axis time{"Time (s)", figure.start_s,
                  figure.start_s + static_cast<double>(length_ms) / 1000};
  std::vector<Strip> strips = sound_strips(figure, length_ms);
  if (figure.gestures != nullptr)
    std::ranges::move(gesture_strips(figure, length_ms), std::back_inserter(strips));

  double height =
      top_margin +
      static_cast<double>(figure.sounds.size()) * (heading_height + sonogram_height + gap) +
      bottom_margin;
  for (const Strip& strip : strips) height += strip.height + gap;
  Canvas canvas(static_cast<int>(left_margin + columns + right_margin), static_cast<int>(height));

  double top = top_margin;
  for (const SongFigure::Sound& sound : figure.sounds) {
    const Point heading{left_margin, top + heading_height / 2 - 4};
    const double width = canvas.text(heading, sound.role, {.size = 22, .bold = true});
    canvas.text({heading.x + width + 14, heading.y}, sound.name, {.size = 22});
    if (&sound == &figure.sounds.back())
      canvas.text({left_margin + columns, heading.y}, figure.caption, {.align = 1});
    const Box box{left_margin, top + heading_height, columns, sonogram_height};
    draw_sonogram(canvas, box, sonogram_of(*sound.reader, length_ms, columns));
    draw_scale(canvas, {box.right() + 16, box.top, 18, box.height}, 1, "0 dB (its peak)",
               fmt::format("−{} dB", sonogram_range_db));
    Panel(canvas, box, time, {"Frequency (kHz)", 0, Sonogram::top_hz / 1000}).draw_axes(false);
    top = box.bottom() + gap;
  }
  for (const Strip& strip : strips) {
    const Panel panel(canvas, {left_margin, top, columns, strip.height}, time, strip.axis);
    panel.draw_grid();
    panel.draw(strip.traces);
    panel.draw_axes(&strip == &strips.back());
    top += strip.height + gap;
  }
  canvas.save(png);
}

}  // namespace syrinx
