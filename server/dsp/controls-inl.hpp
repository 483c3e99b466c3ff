// The first stage: from ramps to what each source is given in each frame. Real-time safe.
#if defined(SYRINX_CONTROLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_CONTROLS_INL
#undef SYRINX_CONTROLS_INL
#else
#define SYRINX_CONTROLS_INL
#endif

#include "server/dsp/sources-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// The next number, uniform in ±2³¹, of a linear congruential generator. It moves on only in the
/// lanes where `wanted` is positive, so that a voice's noise does not depend on its neighbours.
HWY_INLINE Vector draw(Seeds& seeds, Window<Vector> voices, Vector wanted) {
  const hn::RebindToUnsigned<Tag> bits;
  const auto seed = hn::Load(bits, &seeds[voices.lane]);
  const auto next = hn::Add(hn::Mul(seed, hn::Set(bits, 1664525)), hn::Set(bits, 1013904223));
  const auto moves = hn::RebindMask(bits, wanted > all<Vector>(0));
  hn::Store(hn::IfThenElse(moves, next, seed), bits, &seeds[voices.lane]);
  return where(wanted, hn::ConvertTo(Tag{}, hn::BitCast(hn::RebindToSigned<Tag>(), next)),
               all<Vector>(0));
}

/// A control along each of the two ramps.
template <class V>
struct Lines {
  Pair<V> from, slope;

  /// Whether it is zero throughout.
  [[nodiscard]] HWY_INLINE bool is_unused() const {
    return !any(magnitude(from) + magnitude(slope));
  }
};

template <class Load>
HWY_INLINE auto lines_of(const VoiceGroup& group, const Load& load) {
  const auto& [first, second] = group.ramps;
  return Lines<decltype(load(first.from))>{{load(first.from), load(second.from)},
                                           {load(first.slope), load(second.slope)}};
}

HWY_INLINE Lines<Vector> lines_of(const VoiceGroup& group, Window<Vector> voices,
                                  std::size_t control) {
  return lines_of(group, [&](const auto& rows) HWY_ATTR { return voices.load(rows[control]); });
}

/// Which of its two ramps each lane has reached, and how far along it that is.
template <class V>
struct RampPlace {
  V on_second, along;

  [[nodiscard]] HWY_INLINE V pick(Pair<V> both) const { return where(on_second, both.b, both.a); }
  [[nodiscard]] HWY_INLINE V on(const Lines<V>& lines) const {
    return mul_add(pick(lines.slope), along, pick(lines.from));
  }
};

class RampCursor {
 public:
  HWY_INLINE RampCursor(const VoiceGroup& group, Window<Vector> voices)
      : newer_(voices.load(group.newer_ramp)),
        elapsed_{voices.load(group.ramps[0].elapsed), voices.load(group.ramps[1].elapsed)} {}

  HWY_INLINE RampPlace<Vector> advance(std::size_t frames = 1) {
    elapsed_ = elapsed_ + all<Pair<Vector>>(static_cast<float>(frames));
    const Vector on_second = where(newer_, elapsed_.b, all<Vector>(1) - elapsed_.a);
    return {on_second, where(on_second, elapsed_.b, elapsed_.a)};
  }

  /// Whether any lane has yet to come to its newer ramp.
  [[nodiscard]] HWY_INLINE bool waits() const {
    return !all_below(all<Vector>(0), where(newer_, elapsed_.b, elapsed_.a));
  }

  HWY_INLINE void save(VoiceGroup& group, Window<Vector> voices) const {
    voices.store(elapsed_.a, group.ramps[0].elapsed);
    voices.store(elapsed_.b, group.ramps[1].elapsed);
  }

 private:
  Vector newer_;
  Pair<Vector> elapsed_;
};

/// Fills `Workspace::controls`, and the rows that the tract follows.
template <class Sources>
class Controls {
  using Lanes = SourceWindow<Sources>;
  using Sides = Lanes::Sides;

 public:
  HWY_INLINE Controls(VoiceGroup& group, Workspace& work, Window<Vector> voices)
      : group_(group),
        work_(work),
        lanes_{voices},
        cursor_(group, voices),
        alpha_(source_lines(control::alpha)),
        beta_(source_lines(control::beta)),
        gain_(source_lines(control::gain)),
        airflow_per_alpha_(Lanes::each(voices.load(group.airflow_per_alpha))),
        least_airflow_(Lanes::each(voices.load(group.is_displacement))),
        voice_gain_(Lanes::each(voices.load(group.gain))),
        envelope_(lanes_.load(group.envelope)),
        level_(voices.load(group.level)),
        noisy_(!source_lines(control::noise).is_unused()),
        cavity_moves_(!lines_of(group, voices, control::cavity_hz).is_unused() ||
                      !lines_of(group, voices, control::cavity_q).is_unused()),
        is_plain_(!noisy_ && !cavity_moves_ && !group.is_mixed) {
    work.cavity_moves = work.cavity_moves || cavity_moves_;
  }

  /// The paper hears x whatever the pressure, so that its jump at an onset thumps. Velocity times
  /// airflow is silent until the source oscillates.
  HWY_INLINE void step(std::size_t frame) {
    const RampPlace<Vector> place = cursor_.advance();
    level_ = next_level(place);
    lanes_.store(level_, work_.levels[frame]);

    const RampPlace<Sides> places = of_sides(place);
    Sides alpha = places.on(alpha_);
    const Sides blown = alpha * airflow_per_alpha_;
    envelope_ = next_envelope(places, blown);
    if (HWY_UNLIKELY(!is_plain_)) {
      if (group_.is_mixed) lanes_.pass_on(blown, work_.blown[frame]);
      if (noisy_) alpha = with_noise(alpha, places);
      if (cavity_moves_) move_cavity(place, frame);
    }
    SourceControls& given = work_.controls[frame];
    lanes_.pass_on(alpha, given.alpha);
    lanes_.pass_on(places.on(beta_), given.beta);
    lanes_.pass_on(envelope_, given.envelope);
  }

  /// Whether every further step would give the same as the last, to the bit.
  [[nodiscard]] HWY_INLINE bool stands_still() const {
    const RampPlace<Vector> place = RampCursor(cursor_).advance();
    const RampPlace<Sides> places = of_sides(place);
    const auto speed = [&](const Lines<Sides>& lines)
                           HWY_ATTR { return magnitude(places.pick(lines.slope)); };
    return is_plain_ && !cursor_.waits() && !any(speed(alpha_) + speed(beta_) + speed(gain_)) &&
           !any(next_level(place) - level_) &&
           !any(next_envelope(places, places.on(alpha_) * airflow_per_alpha_) - envelope_);
  }

  HWY_INLINE void save() const {
    cursor_.save(group_, lanes_);
    lanes_.store(level_, group_.level);
    lanes_.store(envelope_, group_.envelope);
  }

 private:
  static HWY_INLINE RampPlace<Sides> of_sides(const RampPlace<Vector>& place) {
    return {Lanes::each(place.on_second), Lanes::each(place.along)};
  }

  [[nodiscard]] HWY_INLINE Vector next_level(const RampPlace<Vector>& place) const {
    const Vector fade = place.pick(
        {lanes_.load(group_.ramps[0].level_slope), lanes_.load(group_.ramps[1].level_slope)});
    return clamp(level_ + fade, all<Vector>(0), all<Vector>(1));
  }

  [[nodiscard]] HWY_INLINE Sides next_envelope(const RampPlace<Sides>& places, Sides blown) const {
    const Sides loudness =
        clamp(blown, least_airflow_, all<Sides>(1)) * places.on(gain_) * voice_gain_;
    return mul_add(loudness - envelope_, all<Sides>(work_.envelope_rate), envelope_);
  }

  [[nodiscard]] HWY_INLINE Lines<Sides> source_lines(std::size_t (*control)(std::size_t)) const {
    return lines_of(group_, [&](const auto& rows) HWY_ATTR {
      return lanes_.load(rows[control(0)], rows[control(1)]);
    });
  }

  HWY_INLINE Sides with_noise(Sides alpha, const RampPlace<Sides>& places) {
    const Sides noise = places.on(source_lines(control::noise)) * all<Sides>(work_.noise_scale);
    const Pair<Vector> wanted = Sources::split(noise);
    const Vector first = draw(group_.seeds[0], lanes_, wanted.a);
    const Vector second = Sources::count > 1 ? draw(group_.seeds[1], lanes_, wanted.b) : first;
    return mul_add(noise, Sources::join(first, second), alpha);
  }

  HWY_INLINE void move_cavity(const RampPlace<Vector>& place, std::size_t frame) {
    lanes_.store(place.on(lines_of(group_, lanes_, control::cavity_hz)), work_.cavity_hz[frame]);
    lanes_.store(place.on(lines_of(group_, lanes_, control::cavity_q)), work_.cavity_q[frame]);
  }

  VoiceGroup& group_;
  Workspace& work_;
  Lanes lanes_;
  RampCursor cursor_;
  Lines<Sides> alpha_, beta_, gain_;
  Sides airflow_per_alpha_, least_airflow_, voice_gain_, envelope_;
  Vector level_;
  bool noisy_, cavity_moves_, is_plain_;
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
