// A bird with three whistles, and a detector for it whose weights are set by rule.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>

#include "server/experiment/detector_input.hpp"
#include "server/experiment/detector_model.hpp"
#include "tests/support/measure.hpp"

namespace syrinx::test {

/// Of a, b and c.
inline constexpr std::array whistle_hz{1500.0, 3000.0, 6000.0};

/// Each letter is 40 ms of silence and then its whistle for 60 ms, and a space is a pause of 600
/// ms. `cents` is given the number of each b, and moves it.
inline Signal whistled(std::string_view song, const std::function<double(int)>& cents = {},
                       float rate = 48000) {
  Signal sound = steady("sound", {0}, 0, rate);
  int count = 0;
  for (const char letter : song) {
    const double hz = letter == ' '
                          ? 0
                          : whistle_hz[letter - 'a'] *
                                std::exp2(letter == 'b' && cents ? cents(count++) / 1200 : 0);
    const auto note = [hz](double t) {
      return 0.1 * std::sin(2 * std::numbers::pi * hz * t) *
             std::clamp(std::min(t - 0.04, 0.1 - t) / 0.002, 0.0, 1.0);
    };
    sound = std::move(sound) + sampled("sound", {note}, letter == ' ' ? 0.6 : 0.1, rate);
  }
  return std::move(sound) + steady("sound", {0}, 0.1, rate);
}

/// A kind's unit adds its own bands now and the whole 20 ms ago, and takes off the whole 34 ms ago.
inline DetectorModel whistle_detector() {
  constexpr std::size_t timing_inputs = 32;
  DetectorModel model{{{"a", 24}, {"b", 24}, {"c", 24}}, 0.005F};
  model.layers = {{{std::vector<float>(3 * detector_input_size), {-2.9F, -2.9F, -2.9F}},
                   {{1, 0, 0, 0, 1, 0, 0, 0, 1}, {0, 0, 0}},
                   {{40, 0, 0, 0, 40, 0, 0, 0, 40, 0, 0, 0}, {0, 0, 0, 5}}}};
  BandAnalyser analyser(48000);
  for (std::size_t kind = 0; kind < 3; ++kind) {
    const Signal note = whistled(std::string(1, static_cast<char>('a' + kind)));
    const SongBands bands = analyser(Wave(note.samples).subspan(2400, analyser.window()));
    float* weights = &model.layers[0].weights[kind * detector_input_size];
    weights[timing_inputs + (std::ranges::max_element(bands) - bands.begin())] = 1;
    weights[timing_inputs - 11] = 1;
    weights[timing_inputs - 18] = -1;
  }
  return model;
}

}  // namespace syrinx::test
