// The normal form of Sitt et al. 2010, and two ways to step it. Time is scaled by γ, which keeps
// every quantity near 1, so that floats suffice. Real-time safe.
#if defined(SYRINX_NORMAL_FORM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_NORMAL_FORM_INL
#undef SYRINX_NORMAL_FORM_INL
#else
#define SYRINX_NORMAL_FORM_INL
#endif

#include "server/dsp/pair-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

template <class V>
struct Labium {
  V x;  ///< Displacement.
  V y;  ///< Velocity.
};

template <class V>
struct NormalForm {
  V alpha, beta;

  /// α + βx + x² − x³ − (x + x²)y. The paper prints the cubic term a factor of γ too small.
  [[nodiscard]] HWY_INLINE V acceleration(V x, V y) const {
    const V x2 = x * x;
    const V restoring = mul_add(x2, all<V>(1) - x, mul_add(beta, x, alpha));
    return mul_sub(x + x2, y, restoring);
  }
};

/// One classical Runge–Kutta step of length h.
template <class V>
struct RungeKutta {
  HWY_INLINE explicit RungeKutta(V step)
      : h(step), h_2(step * all<V>(0.5F)), h_6(step * all<V>(1.0F / 6)), hh_6(h * h_6) {}

  template <class Model>
  HWY_INLINE Labium<V> operator()(const Model& model, Labium<V> now) const {
    const auto [x, y] = now;
    const V a1 = model.acceleration(x, y);
    const V y2 = mul_add(h_2, a1, y);
    const V a2 = model.acceleration(mul_add(h_2, y, x), y2);
    const V y3 = mul_add(h_2, a2, y);
    const V a3 = model.acceleration(mul_add(h_2, y2, x), y3);
    const V a4 = model.acceleration(mul_add(h, y3, x), mul_add(h, a3, y));
    // As x' = y, the sum for x needs no a4, and the next step can start on it sooner.
    const V first_three = a1 + a2 + a3;
    return {mul_add(hh_6, first_three, mul_add(h, y, x)),
            mul_add(h_6, a4, mul_add(h_6, first_three + (a2 + a3), y))};
  }

  V h, h_2, h_6, hh_6;
};

/// The forward Euler steps of the paper's board, `count` of which span `step`.
template <class V>
struct Euler {
  HWY_INLINE Euler(V step, std::size_t steps)
      : h(step * all<V>(1 / static_cast<float>(steps))), count(steps) {}

  template <class Model>
  HWY_INLINE Labium<V> operator()(const Model& model, Labium<V> now) const {
    for (std::size_t i = 0; i < count; ++i) {
      now = {mul_add(h, now.y, now.x), mul_add(h, model.acceleration(now.x, now.y), now.y)};
    }
    return now;
  }

  V h;
  std::size_t count;
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
