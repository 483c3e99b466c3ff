// Three ways to hold the sources of some voices as one number, their `Sides`. All give the same
// bits.
#if defined(SYRINX_SOURCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_SOURCES_INL
#undef SYRINX_SOURCES_INL
#else
#define SYRINX_SOURCES_INL
#endif

#include "server/dsp/pair-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

template <class V>
struct BothSources {
  using Voices = V;
  static constexpr std::size_t count = 2;
  static constexpr bool is_folded = false;

  static HWY_INLINE Pair<V> join(V first, V second) { return {first, second}; }
  static HWY_INLINE Pair<V> split(Pair<V> sides) { return sides; }
};

/// For as long as the second sources rest.
template <class V>
struct FirstSource {
  using Voices = V;
  static constexpr std::size_t count = 1;
  static constexpr bool is_folded = false;

  static HWY_INLINE V join(V first, V /*second*/) { return first; }
  static HWY_INLINE Pair<V> split(V sides) { return {sides, sides}; }
};

/// For voices that fill at most half a vector: their second sources take the other half.
template <class V>
struct FoldedSources {
  using Voices = V;
  static constexpr std::size_t count = 2;
  static constexpr bool is_folded = true;

  static HWY_INLINE V join(V first, V second) {
    return ConcatLowerLower(hn::DFromV<V>{}, second, first);
  }
  static HWY_INLINE Pair<V> split(V sides) {
    return {sides, ConcatUpperUpper(hn::DFromV<V>{}, sides, sides)};
  }
};

/// The way from rows to the sides of some voices.
template <class Sources>
struct SourceWindow : Window<typename Sources::Voices> {
  using V = Sources::Voices;
  using Sides = decltype(Sources::join(V{}, V{}));
  using Window<V>::load, Window<V>::store;

  [[nodiscard]] HWY_INLINE Sides load(const Row& first, const Row& second) const {
    return Sources::join(load(first), load(second));
  }
  [[nodiscard]] HWY_INLINE Sides load(const BySource& rows) const { return load(rows[0], rows[1]); }
  HWY_INLINE void store(Sides value, BySource& rows) const {
    const Pair<V> sides = Sources::split(value);
    store(sides.a, rows[0]);
    if constexpr (Sources::count > 1) store(sides.b, rows[1]);
  }

  // From one stage to the next, folded sides stay folded.
  HWY_INLINE void pass_on(Sides value, BySource& rows) const {
    if constexpr (Sources::is_folded)
      store(value, rows[0]);
    else
      store(value, rows);
  }
  [[nodiscard]] HWY_INLINE Sides take_up(const BySource& rows) const {
    if constexpr (Sources::is_folded)
      return load(rows[0]);
    else
      return load(rows);
  }

  static HWY_INLINE Sides each(V value) { return Sources::join(value, value); }
  static HWY_INLINE V sum(Sides value) {
    const Pair<V> sides = Sources::split(value);
    return Sources::count > 1 ? sides.a + sides.b : sides.a;
  }
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
