// Two SIMD vectors that act as one number, and the way from a Row to either.
//
// An integrator's next step waits for its last, so one vector leaves the processor mostly idle.
// Stepping two or four in turn fills the waits. Like every -inl header, this is compiled once for
// each SIMD target, which is what the toggling guard allows.
#if defined(SYRINX_PAIR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_PAIR_INL
#undef SYRINX_PAIR_INL
#else
#define SYRINX_PAIR_INL
#endif

#include <hwy/highway.h>

#include "server/dsp/voice_group.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, group_lanes / 2>;
using Vector = hn::Vec<Tag>;
inline constexpr std::size_t vector_lanes = hn::MaxLanes(Tag{});

template <class V>
struct Pair {
  V a, b;
};

template <class V>
HWY_INLINE Pair<V> operator+(Pair<V> l, Pair<V> r) {
  return {l.a + r.a, l.b + r.b};
}
template <class V>
HWY_INLINE Pair<V> operator-(Pair<V> l, Pair<V> r) {
  return {l.a - r.a, l.b - r.b};
}
template <class V>
HWY_INLINE Pair<V> operator*(Pair<V> l, Pair<V> r) {
  return {l.a * r.a, l.b * r.b};
}
template <class V>
HWY_INLINE Pair<V> operator/(Pair<V> l, Pair<V> r) {
  return {l.a / r.a, l.b / r.b};
}

HWY_INLINE double max(double l, double r) { return l > r ? l : r; }
HWY_INLINE Vector max(Vector l, Vector r) { return hn::Max(l, r); }
template <class V>
HWY_INLINE Pair<V> max(Pair<V> l, Pair<V> r) {
  return {max(l.a, r.a), max(l.b, r.b)};
}

HWY_INLINE Vector min(Vector l, Vector r) { return hn::Min(l, r); }
template <class V>
HWY_INLINE Pair<V> min(Pair<V> l, Pair<V> r) {
  return {min(l.a, r.a), min(l.b, r.b)};
}

HWY_INLINE Vector magnitude(Vector v) { return hn::Abs(v); }
template <class V>
HWY_INLINE Pair<V> magnitude(Pair<V> v) {
  return {magnitude(v.a), magnitude(v.b)};
}

/// l·r + sum
HWY_INLINE double mul_add(double l, double r, double sum) { return l * r + sum; }
HWY_INLINE Vector mul_add(Vector l, Vector r, Vector sum) { return hn::MulAdd(l, r, sum); }
template <class V>
HWY_INLINE Pair<V> mul_add(Pair<V> l, Pair<V> r, Pair<V> sum) {
  return {mul_add(l.a, r.a, sum.a), mul_add(l.b, r.b, sum.b)};
}

/// sum − l·r
HWY_INLINE double mul_sub(double l, double r, double sum) { return sum - l * r; }
HWY_INLINE Vector mul_sub(Vector l, Vector r, Vector sum) { return hn::NegMulAdd(l, r, sum); }
template <class V>
HWY_INLINE Pair<V> mul_sub(Pair<V> l, Pair<V> r, Pair<V> sum) {
  return {mul_sub(l.a, r.a, sum.a), mul_sub(l.b, r.b, sum.b)};
}

HWY_INLINE double clamp(double v, double low, double high) { return v > high ? high : max(v, low); }
HWY_INLINE Vector clamp(Vector v, Vector low, Vector high) {
  return hn::Min(hn::Max(v, low), high);
}
template <class V>
HWY_INLINE Pair<V> clamp(Pair<V> v, Pair<V> low, Pair<V> high) {
  return {clamp(v.a, low.a, high.a), clamp(v.b, low.b, high.b)};
}

/// `yes` in the lanes where `flag` is positive, and `no` in the others.
HWY_INLINE Vector where(Vector flag, Vector yes, Vector no) {
  return hn::IfThenElse(flag > hn::Zero(Tag{}), yes, no);
}
template <class V>
HWY_INLINE Pair<V> where(Pair<V> flag, Pair<V> yes, Pair<V> no) {
  return {where(flag.a, yes.a, no.a), where(flag.b, yes.b, no.b)};
}

/// Whether every lane is under its bound, and so none is NaN.
HWY_INLINE bool all_below(Vector v, Vector bound) { return hn::AllTrue(Tag{}, v < bound); }
template <class V>
HWY_INLINE bool all_below(Pair<V> v, Pair<V> bound) {
  return all_below(v.a, bound.a) && all_below(v.b, bound.b);
}

/// Whether any lane is not zero.
HWY_INLINE bool any(Vector v) { return !hn::AllTrue(Tag{}, v == hn::Zero(Tag{})); }
template <class V>
HWY_INLINE bool any(Pair<V> v) {
  return any(v.a) || any(v.b);
}

template <class V>
HWY_INLINE V all(float value) {
  if constexpr (hwy::IsSame<V, double>()) {
    return value;
  } else if constexpr (hwy::IsSame<V, Vector>()) {
    return hn::Set(Tag{}, value);
  } else {
    const auto half = all<decltype(V::a)>(value);
    return {half, half};
  }
}

template <class V>
inline constexpr std::size_t lanes_of = vector_lanes;
template <class V>
inline constexpr std::size_t lanes_of<Pair<V>> = 2 * lanes_of<V>;

/// The voices that one Vector, or a Pair of them, covers in any Row.
template <class V>
struct Window {
  std::size_t lane;

  [[nodiscard]] HWY_INLINE Vector load(const Row& row) const { return hn::Load(Tag{}, &row[lane]); }
  HWY_INLINE void store(Vector value, Row& row) const { hn::Store(value, Tag{}, &row[lane]); }
};

template <class V>
struct Window<Pair<V>> {
  std::size_t lane;

  [[nodiscard]] HWY_INLINE Window<V> a() const { return {lane}; }
  [[nodiscard]] HWY_INLINE Window<V> b() const { return {lane + lanes_of<V>}; }
  [[nodiscard]] HWY_INLINE Pair<V> load(const Row& row) const {
    return {a().load(row), b().load(row)};
  }
  HWY_INLINE void store(Pair<V> value, Row& row) const {
    a().store(value.a, row);
    b().store(value.b, row);
  }
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
