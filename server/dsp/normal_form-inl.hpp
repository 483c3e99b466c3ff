// The normal form of Sitt et al. 2010. Time is scaled by γ.
#if defined(SYRINX_NORMAL_FORM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_NORMAL_FORM_INL
#undef SYRINX_NORMAL_FORM_INL
#else
#define SYRINX_NORMAL_FORM_INL
#endif

#include "server/dsp/labium-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// y' = α + βx + x² − x³ − (x + x²)y. The paper prints the cubic term a factor of γ too small.
template <class V>
struct NormalForm {
  V alpha, beta;

  [[nodiscard]] HWY_INLINE Forces<V> at(V x) const {
    const V x2 = x * x;
    return {mul_add(x2, all<V>(1) - x, mul_add(beta, x, alpha)), x + x2};
  }
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
