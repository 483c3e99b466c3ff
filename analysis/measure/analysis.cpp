#include "analysis/measure/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "analysis/measure/two_voices.hpp"

namespace syrinx {
namespace {

constexpr std::int64_t longest_piece_ms = 4000;
constexpr std::int64_t background_hop_ms = 10;
constexpr float over_background_db = 2;
constexpr float under_background_db = 15;
constexpr float lowest_pulse_tone_hz = 1500, highest_pulse_tone_hz = 5000;

/// Spectra summed by their level, since what is quiet is known only when all has been heard.
class SpectraByLevel {
 public:
  void add(std::span<const float> power) {
    float total = 0;
    for (const float bin : power) total += bin;
    Sum& sum = sums_[std::lround(power_db(total))];
    std::ranges::transform(song_band(power), sum.power, sum.power.begin(), std::plus{});
    ++sum.count;
  }

  [[nodiscard]] Bins mean_between(float low_db, float high_db) const {
    Sum all;
    for (const auto& [level, sum] : sums_) {
      if (static_cast<float>(level) < low_db || static_cast<float>(level) > high_db) continue;
      std::ranges::transform(sum.power, all.power, all.power.begin(), std::plus{});
      all.count += sum.count;
    }
    for (float& bin : all.power) bin /= std::max(all.count, 1.0F);
    return all.power;
  }

 private:
  struct Sum {
    Bins power{};
    float count = 0;
  };
  std::map<long, Sum> sums_;
};

/// In a clip with no pause, the quietest moments are song too. They give themselves away by a clear
/// pitch, which wanders as that of a hum does not.
bool background_is_song(SoundReader& reader, std::span<const float> envelope, Levels levels) {
  constexpr float faintest_song = 1e-3F;
  constexpr float clear = 0.8F;
  constexpr float wandering = 1.03F;
  constexpr std::size_t most_moments = 100;
  if (levels.background <= (levels.has_silence ? 0 : faintest_song * levels.loud)) return false;
  SoundCursor cursor(reader);
  PitchTracker tracker({});
  std::vector<float> pitches;
  std::size_t moments = 0;
  for (std::int64_t ms = 0; ms < std::ssize(envelope) && moments < most_moments;
       ms += pitch_hop_ms) {
    if (envelope[ms] > levels.background || envelope[ms] < levels.background / 10) continue;
    ++moments;
    tracker.listen(cursor, ms);
    const Pitch pitch = tracker.decide()[0];
    if (pitch.periodicity > clear) pitches.push_back(pitch.hz);
  }
  if (2 * pitches.size() <= moments) return false;
  std::ranges::sort(pitches);
  return levels.has_silence ||
         pitches[pitches.size() * 9 / 10] > wandering * pitches[pitches.size() / 10];
}

void find_levels(SoundReader& reader, Analysis& analysis, bool noiseless) {
  SoundCursor cursor(reader);
  Spectrometer spectrometer(spectrum_window, spectrum_window);
  SpectraByLevel spectra;
  std::vector<float>& powers = analysis.powers;
  for (std::int64_t ms = 0; !cursor.ends_before(ms * samples_per_ms); ++ms) {
    powers.push_back(power_at(cursor, ms));
    if (ms % background_hop_ms == 0 &&
        !cursor.ends_before(ms * samples_per_ms + Frame{spectrum_window}))
      spectra.add(spectrometer(cursor.at(ms * samples_per_ms, spectrum_window)));
  }
  analysis.envelope = smoothed(powers);
  Levels levels(analysis.envelope);
  if (noiseless || background_is_song(reader, analysis.envelope, levels)) levels.background = 0;
  analysis.loud = levels.loud;
  analysis.sounds = find_sounds(analysis.envelope, levels);
  analysis.syllables = find_syllables(analysis.envelope, analysis.sounds);
  const float level_db = power_db(levels.background);
  analysis.background =
      spectra.mean_between(level_db - under_background_db, level_db + over_background_db);
}

void find_pitches(SoundReader& reader, Analysis& analysis, const Progress& progress,
                  RoughPitch rough) {
  SoundCursor cursor(reader);
  Spectrometer spectrometer(spectrum_window, spectrum_window);
  PitchTracker tracker(analysis.background);
  analysis.instants.resize(analysis.ms() / pitch_hop_ms + 2);
  for (const Span piece : analysis.pieces()) {
    std::vector<Bins> spectra;
    for (std::int64_t ms = piece.first_ms; ms < piece.last_ms; ms += pitch_hop_ms) {
      spectra.push_back(without(analysis.background, song_band(spectrometer(cursor, ms))));
      tracker.listen(cursor, ms);
    }
    const std::vector<Pitch> pitches = tracker.decide(rough);
    std::vector<std::optional<TwoSources>> duets(pitches.size());
    std::ranges::transform(spectra, pitches, duets.begin(), find_duet, {}, &Pitch::hz);
    keep_lasting(duets);
    for (std::size_t t = 0; t < pitches.size(); ++t) {
      const std::int64_t hop = piece.first_ms / pitch_hop_ms + static_cast<std::int64_t>(t);
      Instant& instant = analysis.instants[hop];
      const std::optional<TwoSources> duet = duets[t];
      instant = duet ? Instant{{duet->low_hz, 1, true}, duet->high_hz} : Instant{pitches[t]};
      const auto centroid = static_cast<float>(centroid_hz(spectra[t]));
      // A low note has pulses of its own, which would beat against the song's.
      if (rough == RoughPitch::low && analysis.is_pulsed(hop * pitch_hop_ms))
        instant.hz = std::clamp(centroid, lowest_pulse_tone_hz, highest_pulse_tone_hz);
      instant.sci = centroid / instant.hz;
    }
    if (progress) progress(static_cast<double>(piece.last_ms) / static_cast<double>(analysis.ms()));
  }
}

}  // namespace

Instant Analysis::at(std::int64_t ms) const {
  const std::int64_t hop = (ms + pitch_hop_ms / 2) / pitch_hop_ms;
  return ms >= 0 && hop < std::ssize(instants) ? instants[hop] : Instant{};
}

/// There are three peaks or more nearby, with deep troughs between. Two may be the ends of two
/// notes.
bool Analysis::is_pulsed(std::int64_t ms) const {
  constexpr std::int64_t reach_ms = 17;
  constexpr float least_depth = 30;
  if (ms < reach_ms || ms + reach_ms >= std::ssize(powers) || at(ms).voiced) return false;
  const std::span around = std::span(powers).subspan(ms - reach_ms, 2 * reach_ms + 1);
  const float highest = std::ranges::max(around);
  int pulses = 0;
  bool is_in_pulse = false;
  for (const float power : around) {
    if (power > highest / 3 && !std::exchange(is_in_pulse, true)) ++pulses;
    if (power < highest / least_depth) is_in_pulse = false;
  }
  return pulses > 2;
}

double Analysis::highest_hz() const {
  float highest = 0;
  for (const Instant& instant : instants) {
    if (instant.voiced) highest = std::max({highest, instant.hz, instant.second_hz});
  }
  return highest;
}

std::vector<Span> Analysis::pieces() const {
  std::vector<Span> spans;
  for (const Span sound : sounds) {
    const std::int64_t first = sound.first_ms / pitch_hop_ms * pitch_hop_ms;
    const std::int64_t last = (sound.last_ms + pitch_hop_ms - 1) / pitch_hop_ms * pitch_hop_ms;
    for (std::int64_t from = first; from < last; from += longest_piece_ms)
      spans.push_back({from, std::min(from + longest_piece_ms, last)});
  }
  return spans;
}

Analysis analyse(SoundReader& reader, const Progress& progress, RoughPitch rough) {
  Analysis analysis;
  find_levels(reader, analysis, false);
  find_pitches(reader, analysis, progress, rough);
  return analysis;
}

Analysis analyse_noiseless(SoundReader& reader) {
  Analysis analysis;
  find_levels(reader, analysis, true);
  find_pitches(reader, analysis, {}, RoughPitch::likeliest);
  return analysis;
}

}  // namespace syrinx
