// From gestures to the oversampled sound of the two sources. Real-time safe.
#if defined(SYRINX_SYRINX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_SYRINX_INL
#undef SYRINX_SYRINX_INL
#else
#define SYRINX_SYRINX_INL
#endif

#include "server/dsp/models-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// No orbit in the allowed range comes near this x² + y². One that does is put back to zero.
inline constexpr float runaway = 1000;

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

HWY_INLINE Pair<Vector> draw(Seeds& seeds, Window<Pair<Vector>> voices, Pair<Vector> wanted) {
  return {draw(seeds, voices.a(), wanted.a), draw(seeds, voices.b(), wanted.b)};
}

/// The controls of some voices, frame by frame, along whichever of its two ramps each has reached.
template <class V>
class RampCursor {
 public:
  HWY_INLINE RampCursor(const VoiceGroup& group, Window<V> voices)
      : group_(group),
        voices_(voices),
        elapsed_{voices.load(group.ramps[0].elapsed), voices.load(group.ramps[1].elapsed)},
        on_second_(all<V>(0)),
        along_(all<V>(0)) {}

  HWY_INLINE void step() {
    const V first_waits = all<V>(0) - elapsed_.a;
    elapsed_ = elapsed_ + all<Pair<V>>(1);
    on_second_ = where(voices_.load(group_.newer_ramp), elapsed_.b, first_waits);
    along_ = where(on_second_, elapsed_.b, elapsed_.a);
  }

  [[nodiscard]] HWY_INLINE V operator[](std::size_t control) const {
    const auto& [first, second] = group_.ramps;
    return mul_add(pick(first.slope[control], second.slope[control]), along_,
                   pick(first.from[control], second.from[control]));
  }
  [[nodiscard]] HWY_INLINE V level_slope() const {
    return pick(group_.ramps[0].level_slope, group_.ramps[1].level_slope);
  }
  /// If not, the control is zero throughout.
  [[nodiscard]] HWY_INLINE bool may_use(std::size_t control) const {
    const auto size = [&](const Ramps& ramps) HWY_ATTR {
      return magnitude(voices_.load(ramps.from[control])) +
             magnitude(voices_.load(ramps.slope[control]));
    };
    return any(size(group_.ramps[0]) + size(group_.ramps[1]));
  }
  [[nodiscard]] HWY_INLINE Pair<V> elapsed() const { return elapsed_; }

 private:
  [[nodiscard]] HWY_INLINE V pick(const Row& first, const Row& second) const {
    return where(on_second_, voices_.load(second), voices_.load(first));
  }

  const VoiceGroup& group_;
  Window<V> voices_;
  Pair<V> elapsed_;
  V on_second_, along_;
};

/// Sings frames [first, last) of the tile. With `Mixed`, only the lanes flagged in `mine` change,
/// and other passes, with other equations or steppers, see to the rest. A `Factor` tells the
/// compiler how many steps a frame has, so that it can overlap them with the frame's other work.
template <class Equations, bool Mixed, std::size_t Factor = 0, class V, class Stepper>
HWY_INLINE void sing(VoiceGroup& group, Workspace& work, Window<V> voices, const Stepper& advance,
                     V mine, std::size_t first, std::size_t last) {
  using Sides = Pair<V>;
  constexpr bool has_onset = requires(Labium<Sides> labium) { Equations::onset(labium); };
  const auto keep = [&](V value, Row& row) HWY_ATTR {
    voices.store(Mixed ? where(mine, value, voices.load(row)) : value, row);
  };
  const auto sides = [&](const std::array<Row, source_count>& rows)
                         HWY_ATTR { return Sides{voices.load(rows[0]), voices.load(rows[1])}; };
  const auto keep_sides = [&](Sides value, std::array<Row, source_count>& rows) HWY_ATTR {
    keep(value.a, rows[0]);
    keep(value.b, rows[1]);
  };

  Labium<Sides> labia{sides(group.x), sides(group.y)};
  Sides envelope = sides(group.envelope);
  // NOLINTNEXTLINE(misc-const-correctness): a model with an onset changes it
  Sides was_blown = sides(group.was_blown);
  V level = voices.load(group.level);
  const V gain = voices.load(group.gain);
  const V flag = voices.load(group.is_displacement);
  const Sides is_displacement{flag, flag};
  const std::size_t factor = Factor > 0 ? Factor : work.decimator.factor;
  Row* out = &work.oversampled[work.decimator.taps.size() + first * factor];

  RampCursor course(group, voices);
  const auto gesture = [&](std::size_t (*control)(std::size_t))
                           HWY_ATTR { return Sides{course[control(0)], course[control(1)]}; };
  const bool noisy = course.may_use(control::noise(0)) || course.may_use(control::noise(1));
  const bool cavity_moves = course.may_use(control::cavity_hz) || course.may_use(control::cavity_q);
  work.cavity_moves = work.cavity_moves || cavity_moves;

  for (std::size_t frame = first; frame < last; ++frame) {
    course.step();
    level = clamp(level + course.level_slope(), all<V>(0), all<V>(1));
    keep(level, work.levels[frame]);
    if (cavity_moves) {
      keep(course[control::cavity_hz], work.cavity_hz[frame]);
      keep(course[control::cavity_q], work.cavity_q[frame]);
    }

    // The paper hears x whatever the pressure, so that its jump at an onset thumps. Velocity times
    // airflow is silent until the source oscillates.
    Sides alpha = gesture(control::alpha);
    const Sides blown = alpha * all<Sides>(1 / Equations::facts.full_airflow_alpha);
    const Sides airflow = clamp(blown, is_displacement, all<Sides>(1));
    const Sides loudness = airflow * gesture(control::gain) * Sides{gain, gain};
    envelope = mul_add(loudness - envelope, all<Sides>(work.envelope_rate), envelope);
    const Sides of_x = envelope * is_displacement;
    const Sides of_y = envelope - of_x;

    if constexpr (has_onset) {
      const Sides begins = where(was_blown, all<Sides>(0), blown);
      const Labium<Sides> pushed = Equations::onset(labia);
      labia = {where(begins, pushed.x, labia.x), where(begins, pushed.y, labia.y)};
      was_blown = blown;
    }

    if (noisy) {
      const Sides noise = gesture(control::noise) * all<Sides>(work.noise_scale);
      const Sides wanted = Mixed ? noise * Sides{mine, mine} : noise;
      const Sides drawn{draw(group.seeds[0], voices, wanted.a),
                        draw(group.seeds[1], voices, wanted.b)};
      alpha = mul_add(noise, drawn, alpha);
    }

    const Equations model{alpha, gesture(control::beta)};
    for (std::size_t step = 0; step < factor; ++step) {
      labia = advance(model, labia);
      const Sides sound = mul_add(of_x, labia.x, of_y * labia.y);
      keep(sound.a + sound.b, *out++);
    }

    const Sides size = mul_add(labia.x, labia.x, labia.y * labia.y);
    if (HWY_UNLIKELY(!all_below(size.a + size.b, all<V>(runaway)))) {
      const V sane = all<V>(runaway) - (size.a + size.b);
      labia = {where(Sides{sane, sane}, labia.x, all<Sides>(0)),
               where(Sides{sane, sane}, labia.y, all<Sides>(0))};
      for (Row* row = out - factor; row != out; ++row) {
        keep(where(sane, voices.load(*row), all<V>(0)), *row);
      }
    }
  }

  keep_sides(labia.x, group.x);
  keep_sides(labia.y, group.y);
  keep_sides(envelope, group.envelope);
  if constexpr (has_onset) keep_sides(was_blown, group.was_blown);
  keep(level, group.level);
  keep(course.elapsed().a, group.ramps[0].elapsed);
  keep(course.elapsed().b, group.ramps[1].elapsed);
}

/// The voices of one kind, if there are any.
template <class Equations, class Stepper>
HWY_NOINLINE void integrate_any(std::size_t kind, VoiceGroup& group, Workspace& work,
                                Window<Vector> voices, const Stepper& advance, std::size_t first,
                                std::size_t last) {
  const Vector mine = voices.load(group.kinds[kind]);
  if (any(mine)) sing<Equations, true>(group, work, voices, advance, mine, first, last);
}

/// Voices that are all the normal form by Runge–Kutta.
template <class V>
HWY_NOINLINE void integrate_alike(VoiceGroup& group, Workspace& work, Window<V> voices,
                                  std::size_t first, std::size_t last) {
  const Pair<V> step{voices.load(group.step), voices.load(group.step)};
  using Equations = NormalForm<Pair<V>>;
  if (work.decimator.factor == 2)  // As at 44.1 and 48 kHz.
    sing<Equations, false, 2>(group, work, voices, RungeKutta(step), step.a, first, last);
  else
    sing<Equations, false>(group, work, voices, RungeKutta(step), step.a, first, last);
}

HWY_INLINE void integrate_mixed(VoiceGroup& group, Workspace& work, Window<Vector> voices,
                                std::size_t first, std::size_t last) {
  using Sides = Pair<Vector>;
  const Sides step{voices.load(group.step), voices.load(group.step)};
  const RungeKutta usual(step);
  const Euler papers(step, work.euler_substeps);
  integrate_any<NormalForm<Sides>>(euler_kind, group, work, voices, papers, first, last);
  integrate_any<NormalForm<Sides>>(kind_of(Model::normal_form), group, work, voices, usual, first,
                                   last);
  integrate_any<Tonal<Sides>>(kind_of(Model::tonal), group, work, voices, usual, first, last);
  integrate_any<Flapping<Sides>>(kind_of(Model::flapping), group, work, voices, Halved(step), first,
                                 last);
  integrate_any<Physical<Sides>>(kind_of(Model::physical), group, work, voices, Halved(step), first,
                                 last);
}

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
