#include "analysis/syllables/strangers.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "server/dsp/sample_history.hpp"
#include "server/dsp/two_pi.hpp"

namespace syrinx {
namespace {

/// Its level at each frequency is a few resonances over a floor.
class Timbre {
 public:
  Timbre(Draws& draws, bool speaks) : floor_(draws.scale_between(0.005, 0.2)) {
    for (Formant& formant : formants_)
      formant = {speaks ? draws.scale_between(300, 3500) : draws.between(800, 7500),
                 speaks ? draws.between(60, 300) : draws.scale_between(300, 2500),
                 draws.scale_between(0.1, 1)};
  }

  [[nodiscard]] double at(double hz) const {
    double level = floor_ / (1 + hz / 4000);
    for (const auto& [centre_hz, width_hz, height] : formants_)
      level += height / (1 + (hz - centre_hz) * (hz - centre_hz) / (width_hz * width_hz));
    return level;
  }

 private:
  struct Formant {
    double hz, width_hz, height;
  };

  double floor_;
  std::array<Formant, 3> formants_{};
};

/// A pitch that glides and wavers. Its roughness is a random walk of the phase, which blurs each
/// harmonic more than the one under it.
void sing_note(std::span<float> note, double rate, double first_hz, const Timbre& timbre,
               Draws& draws) {
  constexpr std::size_t step = 48;
  const bool is_whistle = first_hz > 1500 && draws.with_chance(0.6);
  const double octaves =
      draws.with_chance(0.4) ? draws.between(-0.1, 0.1) : draws.between(-0.9, 0.7);
  const double curve = draws.scale_between(0.4, 2.5);
  const double waver = draws.with_chance(0.3) ? draws.scale_between(0.01, 0.2) : 0;
  const double waver_hz = draws.scale_between(15, 300);
  const double roughness = draws.with_chance(0.5) ? draws.scale_between(0.003, 0.15) : 0;
  double phase = 0;
  std::vector<float> levels;
  for (std::size_t i = 0; i < note.size(); i += step) {
    const double centre_hz =
        first_hz *
        std::exp2(octaves *
                  std::pow(static_cast<double>(i) / static_cast<double>(note.size()), curve));
    levels.clear();
    for (int k = 1; k * centre_hz < 0.45 * rate; ++k)
      levels.push_back(
          static_cast<float>(is_whistle ? std::pow(0.1, k) : timbre.at(k * centre_hz)));
    for (std::size_t j = i; j < std::min(i + step, note.size()); ++j) {
      phase += two_pi * centre_hz / rate *
                   (1 + waver * std::sin(two_pi * waver_hz * static_cast<double>(j) / rate)) +
               roughness * draws.between(-1, 1);
      const auto twice_cosine = static_cast<float>(2 * std::cos(phase));
      auto sine = static_cast<float>(std::sin(phase));
      float before = 0;
      for (const float level : levels) {
        note[j] += level * sine;
        before = std::exchange(sine, twice_cosine * sine - before);
      }
    }
  }
}

void shape_level(std::span<float> note, double rate, double power, Draws& draws) {
  const double rise = rate * draws.scale_between(0.002, 0.05);
  const double fall = rate * draws.scale_between(0.002, 0.03);
  const double gain =
      std::sqrt(power * static_cast<double>(note.size()) / (dot(note, note) + 1e-20));
  for (std::size_t i = 0; i < note.size(); ++i)
    note[i] *= static_cast<float>(gain * std::min({1.0, static_cast<double>(i) / rise,
                                                   static_cast<double>(note.size() - i) / fall}));
}

}  // namespace

std::vector<float> strangers_sound(double seconds, double rate, double power, Draws& draws) {
  std::vector<float> sound;
  const auto extend = [&](double by_s) {
    const auto count = static_cast<std::size_t>(by_s * rate);
    sound.resize(sound.size() + count);
    return std::span(sound).last(count);
  };
  while (static_cast<double>(sound.size()) < seconds * rate) {
    const bool speaks = draws.with_chance(0.25);
    const double speech_hz = draws.scale_between(90, 300);
    for (std::size_t left = 1 + draws.below(8); left > 0; --left) {
      const std::span note = extend(draws.scale_between(0.025, 0.18));
      const double song_hz =
          draws.with_chance(0.5) ? draws.scale_between(400, 1300) : draws.scale_between(1300, 7000);
      sing_note(note, rate, speaks ? speech_hz : song_hz, Timbre(draws, speaks), draws);
      shape_level(note, rate, power * draws.scale_between(0.1, 4), draws);
      if (draws.with_chance(speaks ? 0.5 : 0.85)) extend(draws.scale_between(0.008, 0.09));
    }
    extend(draws.scale_between(0.03, 0.4));
  }
  return sound;
}

}  // namespace syrinx
