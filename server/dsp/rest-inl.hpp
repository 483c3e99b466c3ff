// Finds what has come so fully to rest that to leave it out changes no bit. Real-time safe.
#if defined(SYRINX_REST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_REST_INL
#undef SYRINX_REST_INL
#else
#define SYRINX_REST_INL
#endif

#include <span>

#include "server/dsp/controls-inl.hpp"
#include "server/dsp/models-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// Whether one source of these voices is unheard for so many frames, and a step changes no bit of
/// it.
HWY_INLINE bool sources_rest(VoiceGroup& group, Window<Vector> voices, std::size_t source,
                             std::size_t frames) {
  if (any(voices.load(group.envelope[source]))) return false;
  const RampPlace first = RampCursor(group, voices).advance();
  const RampPlace last = RampCursor(group, voices).advance(frames);
  const auto lines = [&](std::size_t (*control)(std::size_t))
                         HWY_ATTR { return lines_of(group, voices, control(source)); };
  const auto change = [&](std::size_t (*control)(std::size_t)) HWY_ATTR {
    const Lines<Vector> own = lines(control);
    return magnitude(first.pick(own.slope)) + magnitude(last.pick(own.slope)) +
           magnitude(last.pick(own.from) - first.pick(own.from));
  };
  const Labium<Vector> now{voices.load(group.x[source]), voices.load(group.y[source])};
  const Labium<Vector> next = RungeKutta(voices.load(group.step))(
      NormalForm<Vector>{first.on(lines(control::alpha)), first.on(lines(control::beta))}, now);
  return lines(control::noise).is_unused() && !any(first.on(lines(control::gain))) &&
         !any(change(control::alpha) + change(control::beta) + change(control::gain) +
              magnitude(next.x - now.x) + magnitude(next.y - now.y));
}

/// Whether nothing at all is left of these voices' sound.
HWY_INLINE bool tracts_rest(const VoiceGroup& group, Window<Vector> voices) {
  const auto are_zero = [&](std::span<const Row> rows) HWY_ATTR {
    auto sum = all<Vector>(0);
    for (const Row& row : rows) sum = sum + magnitude(voices.load(row));
    return !any(sum);
  };
  return are_zero({&group.peak, 1}) && are_zero({&group.beak, 1}) && are_zero(group.cavity_state) &&
         are_zero(group.highpass_state) && are_zero(group.decimator_memory) &&
         are_zero(group.trachea.ring) && are_zero(group.beak_tube.ring);
}

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
