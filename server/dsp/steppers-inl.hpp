// The ways to step a labium through scaled time. Real-time safe.
#if defined(SYRINX_STEPPERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_STEPPERS_INL
#undef SYRINX_STEPPERS_INL
#else
#define SYRINX_STEPPERS_INL
#endif

#include "server/dsp/labium-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// One step of Nyström's fourth-order Runge–Kutta method for x'' = f(x, x').
///
/// Its two middle stages share a displacement, so it is cheaper than the classical method, and on
/// an oscillator it has 3/8 of the error in pitch and 1/4 of the false damping.
template <class V>
struct RungeKutta {
  HWY_INLINE explicit RungeKutta(V step)
      : h(step),
        h_2(h * all<V>(0.5F)),
        h_6(h * all<V>(1.0F / 6)),
        hh_2(h * h_2),
        hh_6(h * h_6),
        hh_8(hh_2 * all<V>(0.25F)) {}

  /// The accelerations at the step's start, and twice at its middle.
  struct Stages {
    V a1, a2, a3;
  };

  template <class Model>
  [[nodiscard]] HWY_INLINE Stages begin(const Model& model, Labium<V> now) const {
    const auto [x, y] = now;
    const V a1 = model.at(x).acceleration(y);
    const auto midway = model.at(mul_add(hh_8, a1, mul_add(h_2, y, x)));
    const V a2 = midway.acceleration(mul_add(h_2, a1, y));
    return {a1, a2, midway.acceleration(mul_add(h_2, a2, y))};
  }

  template <class Model>
  [[nodiscard]] HWY_INLINE Labium<V> finish(const Model& model, Labium<V> now,
                                            const Stages& stages) const {
    const auto [x, y] = now;
    const auto [a1, a2, a3] = stages;
    const V coasted = mul_add(h, y, x);
    const V a4 = model.at(mul_add(hh_2, a3, coasted)).acceleration(mul_add(h, a3, y));
    const V middle = a2 + a3;
    const V first_three = a1 + middle;
    return {mul_add(hh_6, first_three, coasted),
            mul_add(h_6, a4, mul_add(h_6, first_three + middle, y))};
  }

  template <class Model>
  HWY_INLINE Labium<V> operator()(const Model& model, Labium<V> now) const {
    return finish(model, now, begin(model, now));
  }

  V h, h_2, h_6, hh_2, hh_6, hh_8;
};

/// Steps one half of a Pair, and then the other. The processor overlaps them all the same, and they
/// need half the registers.
template <class V>
struct InTurn {
  HWY_INLINE explicit InTurn(Pair<V> step) : first(step.a), second(step.b) {}

  template <template <class> class Model>
  HWY_INLINE Labium<Pair<V>> operator()(const Model<Pair<V>>& model, Labium<Pair<V>> now) const {
    const Labium<V> a = first(Model<V>{model.alpha.a, model.beta.a}, {now.x.a, now.y.a});
    const Labium<V> b = second(Model<V>{model.alpha.b, model.beta.b}, {now.x.b, now.y.b});
    return {{a.x, b.x}, {a.y, b.y}};
  }

  RungeKutta<V> first, second;
};

/// Two steps in the place of one, for a model that is stiff while its labia close.
template <class V>
struct Halved {
  HWY_INLINE explicit Halved(V step) : half(step * all<V>(0.5F)) {}

  template <class Model>
  HWY_INLINE Labium<V> operator()(const Model& model, Labium<V> now) const {
#pragma GCC unroll 1
    for (int i = 0; i < 2; ++i) now = half(model, now);
    return now;
  }

  RungeKutta<V> half;
};

/// The forward Euler steps of the paper's board, `count` of which span `step`.
template <class V>
struct Euler {
  HWY_INLINE Euler(V step, std::size_t steps)
      : h(step * all<V>(1 / static_cast<float>(steps))), count(steps) {}

  template <class Model>
  HWY_INLINE Labium<V> operator()(const Model& model, Labium<V> now) const {
    for (std::size_t i = 0; i < count; ++i) {
      now = {mul_add(h, now.y, now.x), mul_add(h, model.at(now.x).acceleration(now.y), now.y)};
    }
    return now;
  }

  V h;
  std::size_t count;
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
