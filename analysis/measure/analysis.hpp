// What a recording holds: its envelope, syllables, pitch and spectral content.
#pragma once

#include <functional>
#include <vector>

#include "analysis/measure/envelope.hpp"
#include "analysis/measure/pitch_tracker.hpp"

namespace syrinx {

/// Is told the share of the work that is done, from 0 to 1.
using Progress = std::function<void(double)>;

/// The sound at one pitch hop. Between sounds, all is 0.
struct Instant : Pitch {
  float second_hz = 0;  ///< The higher pitch, where two sound.
  float sci = 0;        ///< The spectral content index: the spectrum's centroid over the pitch.
};

struct Analysis {
  [[nodiscard]] std::int64_t ms() const { return std::ssize(envelope); }
  /// At the hop nearest to this millisecond.
  [[nodiscard]] Instant at(std::int64_t ms) const;
  /// Whether it is voiced then, and within 20 dB of its peaks. `ms` must lie within it.
  [[nodiscard]] bool is_sung(std::int64_t ms) const {
    return at(ms).voiced && envelope[ms] >= 0.01F * loud;
  }
  /// Whether it then comes in pulses that are too slow, or too uneven, to have a pitch.
  [[nodiscard]] bool is_pulsed(std::int64_t ms) const;
  /// Of any voiced instant, or 0.
  [[nodiscard]] double highest_hz() const;
  /// The sounds, with their ends on pitch hops, and long ones cut so as to bound the memory
  /// that working on one takes.
  [[nodiscard]] std::vector<Span> pieces() const;

  std::vector<float> powers;    ///< Of each millisecond.
  std::vector<float> envelope;  ///< The same, smoothed.
  float loud = 0;               ///< The most that it keeps up.
  Bins background{};            ///< The mean power spectrum between syllables.
  std::vector<Span> sounds;     ///< All that is clear of the background.
  std::vector<Span> syllables;
  std::vector<Instant> instants;
};

Analysis analyse(SoundReader& reader, const Progress& progress = {},
                 RoughPitch rough = RoughPitch::likeliest);
/// For a synthesizer's own sound, whose quietest level is song like the rest.
Analysis analyse_noiseless(SoundReader& reader);

}  // namespace syrinx
