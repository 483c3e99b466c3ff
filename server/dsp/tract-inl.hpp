// The last stages: from the sources' sound to what leaves the beak. Real-time safe.
#if defined(SYRINX_TRACT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_TRACT_INL
#undef SYRINX_TRACT_INL
#else
#define SYRINX_TRACT_INL
#endif

#include <array>
#include <numbers>

#include "server/dsp/pair-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// Fills `Workspace::sound`.
template <std::size_t Factor>
class Decimation {
 public:
  HWY_INLINE Decimation(Workspace& work, Window<Vector> voices)
      : work_(work),
        voices_(voices),
        taps_(work.decimator.taps.data()),
        signal_(work.oversampled.data()),
        factor_(work.decimator.factor) {}

  HWY_INLINE void step(std::size_t frame) const { voices_.store(at(frame), work_.sound[frame]); }

  /// Four frames share most of what they load. What lies past the last frame is never read.
  HWY_INLINE void run_in_quads(std::size_t frames) const {
    for (std::size_t frame = 0; frame < frames; frame += quad_frames) {
      const std::array quad{at(frame), at(frame + 1), at(frame + 2), at(frame + 3)};
      for (std::size_t i = 0; i < quad_frames; ++i) voices_.store(quad[i], work_.sound[frame + i]);
    }
  }

 private:
  [[nodiscard]] HWY_INLINE Vector at(std::size_t frame) const {
    const std::size_t factor = Factor > 0 ? Factor : factor_;
    const std::size_t length = Decimator::taps_per_step * factor;
    const Row* rows = signal_ + (frame + 1) * factor;
    auto sum = all<Vector>(0);
    for (std::size_t tap = 0; tap < length / 2; ++tap) {
      const Vector mirrored = voices_.load(rows[tap]) + voices_.load(rows[length - 1 - tap]);
      sum = mul_add(all<Vector>(taps_[tap]), mirrored, sum);
    }
    return sum;
  }

  Workspace& work_;
  Window<Vector> voices_;
  const float* taps_;
  const Row* signal_;
  std::size_t factor_;
};

/// A wave goes in, and comes back a round trip later.
template <class V>
class Tube {
 public:
  HWY_INLINE Tube(Echoes& echoes, std::size_t head, Window<V> voices)
      : voices_(voices),
        weights_(echoes.weights.data()),
        ring_(echoes.ring.data()),
        mask_(echoes.ring.size() - 1),
        head_(head),
        nearest_(echoes.nearest_tap),
        farthest_(echoes.farthest_tap) {}

  [[nodiscard]] HWY_INLINE V echo() const {
    auto sum = all<V>(0);
    const auto add = [&](std::size_t tap) HWY_ATTR {
      sum = mul_add(voices_.load(weights_[tap]), voices_.load(ring_[(head_ - tap) & mask_]), sum);
    };
    for (std::size_t tap = farthest_; HWY_UNLIKELY(tap >= nearest_ + tube_taps); --tap) add(tap);
    for (std::size_t tap = tube_taps; tap-- > 0;) add(nearest_ + tap);
    return sum;
  }
  HWY_INLINE void send(V wave) { voices_.store(wave, ring_[head_++ & mask_]); }

 private:
  Window<V> voices_;
  const Row* weights_;
  Row* ring_;
  std::size_t mask_, head_, nearest_, farthest_;
};

template <class V>
HWY_INLINE Resonator<V> load(Window<V> voices, const Resonator<Row>& tuning) {
  return {voices.load(tuning.pitch), voices.load(tuning.feedback), voices.load(tuning.scale)};
}

/// The cavity's resonance, and how much of its low-pass and band-pass is heard.
template <class V>
struct CavityShape {
  Resonator<V> tuning;
  V low, band;
};

/// The shape that Tract would design, in the lanes whose gestures move the cavity.
template <class V>
HWY_INLINE CavityShape<V> moved(const CavityShape<V>& set, const VoiceGroup& group,
                                const Workspace& work, Window<V> voices, std::size_t frame) {
  const V given_hz = voices.load(work.cavity_hz[frame]);
  const V given_q = voices.load(work.cavity_q[frame]);
  const V moves = given_hz + given_q;
  if (!any(moves)) return set;
  const V set_hz = voices.load(group.cavity_hz);
  const V set_q = voices.load(group.cavity_q);
  const V hz = where(given_hz, given_hz, set_hz);
  const auto one = all<V>(1);
  const V damping = one / where(given_q, given_q, set_q);

  constexpr auto widest_angle = static_cast<float>(std::numbers::pi * highest_tuning);
  const V angle = min(hz * all<V>(work.radians_per_hz), all<V>(widest_angle));
  const V square = angle * angle;
  // The tangent's Padé approximant of order 5 over 4.
  const V pitch = angle * mul_add(square, square - all<V>(105), all<V>(945)) /
                  mul_add(square, mul_add(square, all<V>(15), all<V>(-420)), all<V>(945));
  const V feedback = pitch + damping;
  const V low = set.low * (hz * damping * set_q / set_hz);
  const V band = low * hz * all<V>(static_cast<float>(1 / cavity_zero_hz));
  return {{where(moves, pitch, set.tuning.pitch), where(moves, feedback, set.tuning.feedback),
           where(moves, one / mul_add(pitch, feedback, one), set.tuning.scale)},
          where(moves, low, set.low),
          where(moves, band, set.band)};
}

/// A state-variable filter with trapezoidal integrators.
template <class V>
class Section {
 public:
  struct Outputs {
    V high, band, low;
  };

  HWY_INLINE Section(Window<V> voices, const std::array<Row, 2>& state)
      : band_(voices.load(state[0])), low_(voices.load(state[1])) {}

  HWY_INLINE Outputs operator()(const Resonator<V>& tuning, V in) {
    const V high = mul_sub(tuning.feedback, band_, in - low_) * tuning.scale;
    const V band = mul_add(tuning.pitch, high, band_);
    const V low = mul_add(tuning.pitch, band, low_);
    band_ = mul_add(tuning.pitch, high, band);
    low_ = mul_add(tuning.pitch, band, low);
    return {high, band, low};
  }

  HWY_INLINE void save(Window<V> voices, std::array<Row, 2>& state) const {
    voices.store(band_, state[0]);
    voices.store(low_, state[1]);
  }

 private:
  V band_, low_;
};

/// The trachea, and any tube for a beak. It works through `Workspace::sound` in place, from frame
/// `first` of the tile on.
template <bool AnyBeakTube, class V>
class Tubes {
 public:
  HWY_INLINE Tubes(VoiceGroup& group, Workspace& work, Window<V> voices, std::size_t first)
      : group_(group),
        work_(work),
        voices_(voices),
        trachea_(group.trachea, group.head + first, voices),
        beak_tube_(group.beak_tube, group.head + first, voices) {}

  /// Pi(t) = s(t) − r·Pi(t − 2L/v), heard as Pi(t − 2L/v).
  HWY_INLINE void step(std::size_t frame) {
    Row& sound = work_.sound[frame];
    const V in = trachea_.echo();
    const V sent = mul_sub(voices_.load(group_.reflection), in, voices_.load(sound));
    if constexpr (AnyBeakTube) {
      const V beyond = beak_tube_.echo();
      const V onward = voices_.load(group_.junction.onward);
      trachea_.send(mul_add(voices_.load(group_.junction.back), beyond, sent));
      beak_tube_.send(mul_add(voices_.load(group_.junction.again), beyond, onward * in));
      voices_.store(where(onward, beyond, in), sound);
    } else {
      trachea_.send(sent);
      voices_.store(in, sound);
    }
  }
  HWY_INLINE void save() const {}

 private:
  VoiceGroup& group_;
  Workspace& work_;
  Window<V> voices_;
  Tube<V> trachea_, beak_tube_;
};

/// The cavity, the beak, DC removal, the fade, and the limiter of limiter.hpp. Likewise in place.
template <class V>
class Radiation {
 public:
  HWY_INLINE Radiation(VoiceGroup& group, Workspace& work, Window<V> voices)
      : group_(group),
        work_(work),
        voices_(voices),
        cavity_(voices, group.cavity_state),
        highpass_(voices, group.highpass_state),
        beak_(voices.load(group.beak)),
        peak_(voices.load(group.peak)),
        cavity_moves_(work.cavity_moves) {}

  HWY_INLINE void step(std::size_t frame) {
    const V resonant = through_cavity(voices_.load(work_.sound[frame]), frame);
    beak_ = mul_add(voices_.load(group_.beak_pole), beak_, resonant);
    const V sound =
        highpass_(load(voices_, group_.highpass), beak_).high * voices_.load(work_.levels[frame]);
    // Adding zero turns −0 into 0, so that silence has one spelling.
    voices_.store(limited(sound) + all<V>(0), work_.sound[frame]);
  }

  HWY_INLINE void save() const {
    cavity_.save(voices_, group_.cavity_state);
    highpass_.save(voices_, group_.highpass_state);
    voices_.store(beak_, group_.beak);
    voices_.store(peak_, group_.peak);
  }

 private:
  HWY_INLINE V through_cavity(V in, std::size_t frame) {
    CavityShape<V> shape{load(voices_, group_.cavity), voices_.load(group_.cavity_low),
                         voices_.load(group_.cavity_band)};
    if (cavity_moves_) shape = moved(shape, group_, work_, voices_, frame);
    const auto modes = cavity_(shape.tuning, in);
    return mul_add(shape.low, modes.low,
                   mul_add(shape.band, modes.band, voices_.load(group_.cavity_bypass) * in));
  }

  HWY_INLINE V limited(V sound) {
    const V before = peak_;
    peak_ = max(magnitude(sound), peak_ * all<V>(work_.limiter_release));
    const V ceiling = voices_.load(group_.ceiling);
    if (HWY_LIKELY(all_below(peak_, ceiling))) return sound;
    const V excess = peak_ - ceiling;
    const V was_held_for = voices_.load(group_.held_for);
    const V held_for = where(magnitude(sound) - all<V>(limiter_hold_share) * before,
                             voices_.load(group_.hold_frames), was_held_for - all<V>(1));
    voices_.store(where(excess, held_for, was_held_for), group_.held_for);
    peak_ = where(excess, where(held_for, max(peak_, before * all<V>(work_.held_release)), peak_),
                  peak_);
    return clamp(sound * (ceiling / max(peak_, ceiling)), all<V>(0) - ceiling, ceiling);
  }

  VoiceGroup& group_;
  Workspace& work_;
  Window<V> voices_;
  Section<V> cavity_, highpass_;
  V beak_, peak_;
  bool cavity_moves_;
};

/// It works in whole quads. What lies past the last frame is never read.
HWY_INLINE void transpose(Workspace& work, Window<Vector> voices, std::size_t frames) {
  for (std::size_t frame = 0; frame < frames; frame += quad_frames) {
    const Row* rows = &work.sound[frame];
    hn::StoreInterleaved4(voices.load(rows[0]), voices.load(rows[1]), voices.load(rows[2]),
                          voices.load(rows[3]), Tag{},
                          &work.quads[frame / quad_frames][voices.lane * quad_frames]);
  }
}

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
