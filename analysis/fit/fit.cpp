#include "analysis/fit/fit.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/fit/loudness_fit.hpp"
#include "analysis/fit/organ_fit.hpp"
#include "analysis/fit/pitch_contour.hpp"
#include "analysis/fit/shape_fit.hpp"
#include "analysis/fit/sung_copy.hpp"
#include "analysis/fit/tension_map.hpp"
#include "analysis/fit/timbre_fit.hpp"
#include "analysis/measure/cached_sound.hpp"
#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

constexpr float frame_rate = 1000;
constexpr double most_noise = 0.3;

/// The channels, in the order of a GesturePlan's fields. The second source's come last, to be left
/// off.
constexpr std::string_view solo_layout = "alpha:beta:gain:noise:cavity_hz:cavity_q";
constexpr std::string_view duet_layout = ":alpha2:beta2:gain2";

struct Side {
  double alpha = resting_alpha;
  double beta = resting_beta;
  double gain = 0;
};

struct GesturePlan {
  Side first{};
  double noise = 0;
  double cavity_hz = 0;
  double cavity_q = 0;
  Side second{};
};

double rounded(double value, int digits) {
  if (value == 0) return 0;
  const double scale = std::pow(10, digits - 1 - std::floor(std::log10(std::abs(value))));
  return std::round(value * scale) / scale;
}

/// A moment between two timbre hops.
struct Blend {
  Blend(std::span<const Timbre> timbres, double ms) {
    const auto hop = static_cast<std::size_t>(ms / timbre_hop_ms);
    from = timbres[std::min(hop, timbres.size() - 1)];
    to = timbres[std::min(hop + 1, timbres.size() - 1)];
    share = ms / timbre_hop_ms - static_cast<double>(hop);
  }

  /// Some quantity of a state, which changes by an even ratio.
  template <class Quantity>
  [[nodiscard]] double of(Quantity quantity) const {
    const double first = quantity(from.state);
    return from.state == to.state ? first : first * std::pow(quantity(to.state) / first, share);
  }

  Timbre from{}, to{};
  double share = 0;
};

/// Turns a piece's pitches and timbres into gestures.
class GestureBuilder {
 public:
  GestureBuilder(const Analysis& analysis, const VoiceSettings& voice, FittedTract tract)
      : analysis_(analysis),
        gamma_(voice.gamma),
        tensions_(voice.gamma),
        model_(voice.voicing(), tract == FittedTract::papers) {}

  [[nodiscard]] const TimbreModel& model() const { return model_; }

  [[nodiscard]] GesturePlan posture(Span piece, Instant instant, std::span<const Timbre> timbres,
                                    std::int64_t ms) const {
    const Blend now(timbres, static_cast<double>(ms - piece.first_ms));
    const double alpha = rounded(now.of([](auto state) { return atlas_alphas[state[0]]; }), 3);
    const auto side = [&](double hz, double power) {
      const double unit_power = now.of([&](auto state) { return model_.power(state, hz); });
      return Side{alpha, tensions_.beta(alpha, hz), std::sqrt(power / unit_power)};
    };

    const double power = song_power(analysis_, ms);
    const double second_share =
        instant.second_hz > 0 ? std::max(now.from.second_share, now.to.second_share) : 0;
    const double unit_jitter = now.of([&](auto state) {
      return NormalFormTable::instance().jitter(state[0], scaled_frequency(instant.hz, gamma_),
                                                gamma_);
    });
    return {
        side(instant.hz, (1 - second_share) * power),
        std::min(std::lerp(now.from.jitter, now.to.jitter, now.share) / unit_jitter, most_noise),
        now.of([&](auto state) { return model_.cavity_hz(state); }),
        now.of([&](auto state) { return model_.cavity_q(state); }),
        second_share > 0 ? side(instant.second_hz, second_share * power) : Side{}};
  }

 private:
  const Analysis& analysis_;
  double gamma_;
  TensionMap tensions_;
  TimbreModel model_;
};

/// With no more digits than matter, so that the table can be read.
void put(const GesturePlan& posture, std::size_t frame, Signal& gestures) {
  const std::array values{posture.first.alpha,
                          posture.first.beta,
                          posture.first.gain,
                          rounded(posture.noise, 2),
                          rounded(posture.cavity_hz, 4),
                          rounded(posture.cavity_q, 3),
                          posture.second.alpha,
                          posture.second.beta,
                          posture.second.gain};
  const std::size_t width = gestures.layout.size();
  std::ranges::transform(std::span(values).first(width), &gestures.samples[frame * width],
                         [](double value) { return static_cast<float>(value); });
}

Signal gestures_of(SoundReader& reader, const Analysis& analysis, const VoiceSettings& voice,
                   FittedTract tract, const Progress& progress) {
  const bool two_source_moment = std::ranges::any_of(
      analysis.instants, [](const Instant& instant) { return instant.second_hz > 0; });
  Signal gestures{
      Layout::parse(std::string(solo_layout).append(two_source_moment ? duet_layout : "")),
      frame_rate,
      {}};
  gestures.samples.resize(analysis.ms() * gestures.layout.size());
  const GestureBuilder builder(analysis, voice, tract);
  SoundCursor cursor(reader);
  GesturePlan last{.cavity_hz = voice.cavity_hz, .cavity_q = voice.cavity_q};
  std::int64_t frame = 0;
  // Between syllables the pressure is off, and the muscles stay where they were.
  const auto rest_until = [&](std::int64_t end) {
    const GesturePlan resting{{.beta = last.first.beta}, 0, last.cavity_hz, last.cavity_q};
    for (; frame < end; ++frame) put(resting, frame, gestures);
  };
  for (const Span piece : analysis.pieces()) {
    std::vector<Instant> contour = pitch_contour(analysis, piece);
    if (tract == FittedTract::moving) sharpen_contour(cursor, piece, contour);
    const std::vector<Timbre> timbres =
        fit_timbre(cursor, analysis, piece, builder.model(), tract == FittedTract::papers);
    rest_until(piece.first_ms);
    for (; frame < std::min(piece.last_ms, analysis.ms()); ++frame) {
      // A frame's gesture is reached at its end.
      last = builder.posture(piece, contour[frame - piece.first_ms], timbres, frame + 1);
      put(last, frame, gestures);
    }
    if (progress) progress(0.75 * static_cast<double>(frame) / static_cast<double>(analysis.ms()));
  }
  rest_until(analysis.ms());
  return gestures;
}

/// Sings the copy, and corrects its gains and its tract's shape. Returns its `gain_db`.
double refine_by_ear(SoundReader& song, const Analysis& analysis, const VoiceSettings& voice,
                     FittedTract tract, Signal& gestures) {
  const bool moves = tract == FittedTract::moving;
  if (moves) add_swells(analysis, gestures);
  LoudnessFit loudness(analysis, gestures);
  SungCopy first(gestures, voice);
  CachedSound kept(first);
  loudness.correct(kept);
  if (moves) gestures = with_tract_shapes(song, analysis, kept, gestures);
  // With its rests, since the breath's noise goes by the clock, and its peaks count.
  RenderedSound second(gestures, for_listening(voice));
  loudness.correct(second);
  if (moves) loudness.add_pulses();
  return loudness.gain_db(second);
}

}  // namespace

void check_fit_settings(const SettingList& given) {
  const Voicing voicing = VoiceSettings(given).voicing();
  if (voicing.method != Method::rk4 || voicing.source != Source::velocity) {
    throw BadInput(
        "a fit inverts the exact model, heard by its velocity: expected integrator = rk4 and "
        "source = velocity");
  }
}

VoiceSettings rounded_organ(const std::optional<VoiceSettings>& organ, const SettingList& given) {
  const VoiceSettings as_given(given);
  VoiceSettings voice = organ.value_or(as_given);
  for (const Setting& setting : all_settings()) {
    if (voice.*setting.field != as_given.*setting.field)
      voice.*setting.field = rounded(voice.*setting.field, 3);
  }
  return voice;
}

Copy fit(SoundReader& reader, const Analysis& analysis, const SettingList& given, FittedTract tract,
         const Progress& progress) {
  check_fit_settings(given);
  const SettingList held =
      tract == FittedTract::moving ? with_usual_gamma(given, analysis.highest_hz()) : given;
  const std::vector<HarmonicSample> samples = harmonic_samples(reader, analysis);
  std::optional<VoiceSettings> organ = fit_organ(samples, analysis.highest_hz(), held);
  if (tract == FittedTract::moving) organ = unless_faint(organ, samples, held);
  VoiceSettings voice = rounded_organ(organ, held);
  Signal gestures = gestures_of(reader, analysis, voice, tract, progress);
  voice.gain_db = std::floor(10 * refine_by_ear(reader, analysis, voice, tract, gestures)) / 10;
  return {std::move(gestures), voice, !organ};
}

}  // namespace syrinx
