// From the sources' sound to what leaves the beak. Each stage works through `Workspace::sound` in
// place. Real-time safe.
#if defined(SYRINX_TRACT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_TRACT_INL
#undef SYRINX_TRACT_INL
#else
#define SYRINX_TRACT_INL
#endif

#include "server/dsp/pair-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

HWY_INLINE void decimate(VoiceGroup& group, Workspace& work, Window<Vector> voices,
                         std::size_t frames) {
  const float* taps = work.decimator.taps.data();
  const std::size_t length = work.decimator.taps.size();
  const std::size_t factor = work.decimator.factor;
  Row* signal = work.oversampled.data();
  Row* memory = group.decimator_memory.data();

  for (std::size_t i = 0; i < length; ++i) voices.store(voices.load(memory[i]), signal[i]);
  for (std::size_t frame = 0; frame < frames; ++frame) {
    const Row* oldest = signal + (frame + 1) * factor;
    const auto mirrored = [&](std::size_t i) HWY_ATTR {
      return voices.load(oldest[i]) + voices.load(oldest[length - 1 - i]);
    };
    auto sums = all<Pair<Vector>>(0);
    for (std::size_t i = 0; i < length / 2; i += 2) {
      sums = mul_add({all<Vector>(taps[i]), all<Vector>(taps[i + 1])},
                     {mirrored(i), mirrored(i + 1)}, sums);
    }
    voices.store(sums.a + sums.b, work.sound[frame]);
  }
  const Row* newest = signal + frames * factor;
  for (std::size_t i = 0; i < length; ++i) voices.store(voices.load(newest[i]), memory[i]);
}

/// Pi(t) = s(t) − r·Pi(t − 2L/v), heard as Pi(t − 2L/v).
HWY_INLINE void reverberate(VoiceGroup& group, Workspace& work, Window<Vector> voices,
                            std::size_t frames) {
  const Vector reflection = voices.load(group.reflection);
  const Row* weights = group.trachea_weights.data();
  Row* ring = group.trachea.data();
  const std::size_t mask = group.trachea.size() - 1;
  const std::size_t head = group.trachea_head;
  const std::size_t nearest = group.nearest_tap;
  const std::size_t farthest = group.farthest_tap;

  for (std::size_t frame = 0; frame < frames; ++frame) {
    Vector echo = all<Vector>(0);
    for (std::size_t tap = farthest; tap >= nearest; --tap) {
      echo = mul_add(voices.load(weights[tap]), voices.load(ring[(head + frame - tap) & mask]), echo);
    }
    voices.store(mul_sub(reflection, echo, voices.load(work.sound[frame])), ring[(head + frame) & mask]);
    voices.store(echo, work.sound[frame]);
  }
}

/// A state-variable filter with trapezoidal integrators.
class Section {
 public:
  struct Outputs {
    Vector high, band, low;
  };

  HWY_INLINE Section(Window<Vector> voices, const Resonator<Row>& tuning,
                     const std::array<Row, 2>& state)
      : tuning_{voices.load(tuning.pitch), voices.load(tuning.feedback), voices.load(tuning.scale)},
        band_(voices.load(state[0])),
        low_(voices.load(state[1])) {}

  HWY_INLINE Outputs operator()(Vector in) {
    const Vector high = mul_sub(tuning_.feedback, band_, in - low_) * tuning_.scale;
    const Vector band = mul_add(tuning_.pitch, high, band_);
    const Vector low = mul_add(tuning_.pitch, band, low_);
    band_ = mul_add(tuning_.pitch, high, band);
    low_ = mul_add(tuning_.pitch, band, low);
    return {high, band, low};
  }

  HWY_INLINE void save(Window<Vector> voices, std::array<Row, 2>& state) const {
    voices.store(band_, state[0]);
    voices.store(low_, state[1]);
  }

 private:
  Resonator<Vector> tuning_;
  Vector band_, low_;
};

/// The cavity, the beak, DC removal, the fade, and the limiter of limiter.hpp.
HWY_INLINE void radiate(VoiceGroup& group, Workspace& work, Window<Vector> voices,
                        std::size_t frames) {
  Section cavity(voices, group.cavity, group.cavity_state);
  Section highpass(voices, group.highpass, group.highpass_state);
  Vector beak = voices.load(group.beak);
  Vector peak = voices.load(group.peak);
  const Vector ceiling = voices.load(group.ceiling);
  const Vector release = all<Vector>(work.limiter_release);

  for (std::size_t frame = 0; frame < frames; ++frame) {
    const Vector in = voices.load(work.sound[frame]);
    const Section::Outputs modes = cavity(in);
    const Vector resonant = mul_add(voices.load(group.cavity_low), modes.low,
                                    mul_add(voices.load(group.cavity_band), modes.band,
                                            voices.load(group.cavity_bypass) * in));
    beak = mul_add(voices.load(group.beak_pole), beak, resonant);
    const Vector sound = highpass(beak).high * voices.load(work.levels[frame]);

    peak = hn::Max(hn::Abs(sound), peak * release);
    const Vector limited = sound * (ceiling / hn::Max(peak, ceiling));
    // Adding zero turns −0 into 0, so that silence has one spelling.
    voices.store(clamp(limited, hn::Neg(ceiling), ceiling) + all<Vector>(0), work.sound[frame]);
  }

  cavity.save(voices, group.cavity_state);
  highpass.save(voices, group.highpass_state);
  voices.store(beak, group.beak);
  voices.store(peak, group.peak);
}

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
