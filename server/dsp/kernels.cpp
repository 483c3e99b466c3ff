#include "server/dsp/kernels.hpp"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/dsp/kernels.cpp"
#include <hwy/foreach_target.h>  // Compiles this file again for each target.

#include "server/dsp/syrinx-inl.hpp"
#include "server/dsp/tract-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {
namespace {

/// For work in which each step waits for the last: two vectors at a time, and then any odd one.
template <class Work>
HWY_INLINE void in_pairs(const VoiceGroup& group, const Work& work) {
  std::size_t lane = 0;
  for (; lane + vector_lanes < group.width; lane += 2 * vector_lanes)
    work(Window<Pair<Vector>>{lane});
  if (lane < group.width) work(Window<Vector>{lane});
}

template <class Work>
HWY_INLINE void one_by_one(const VoiceGroup& group, const Work& work) {
  for (std::size_t lane = 0; lane < group.width; lane += vector_lanes) work(Window<Vector>{lane});
}

void integrate(VoiceGroup& group, Workspace& work, std::size_t first, std::size_t last) {
  if (group.is_mixed)
    one_by_one(group,
               [&](auto voices) HWY_ATTR { integrate_mixed(group, work, voices, first, last); });
  else
    in_pairs(group,
             [&](auto voices) HWY_ATTR { integrate_alike(group, work, voices, first, last); });
}

void filter(VoiceGroup& group, Workspace& work, std::size_t frames) {
  one_by_one(group, [&](auto voices) HWY_ATTR { decimate(group, work, voices, frames); });
  in_pairs(group, [&](auto voices) HWY_ATTR {
    if (group.beak_tube.farthest_tap > 0)
      radiate<true>(group, work, voices, frames);
    else
      radiate<false>(group, work, voices, frames);
  });
  one_by_one(group, [&](auto voices) HWY_ATTR { transpose(work, voices, frames); });
  group.head += frames;
  if (std::exchange(work.cavity_moves, false)) {
    std::fill_n(work.cavity_hz.begin(), frames, Row{});
    std::fill_n(work.cavity_q.begin(), frames, Row{});
  }
}

Kernels kernels() { return {hwy::TargetName(HWY_TARGET), integrate, filter}; }

}  // namespace
}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace syrinx {

#if HWY_TARGETS == HWY_STATIC_TARGET
// As on ARM64. Highway would deny NEON to a Raspberry Pi 4, for want of AES, which is not used
// here.
const std::vector<Kernels>& supported_kernels() {
  static const std::vector<Kernels> only{HWY_STATIC_DISPATCH(kernels)()};
  return only;
}
#else
HWY_EXPORT(kernels);

const std::vector<Kernels>& supported_kernels() {
  static const std::vector<Kernels> supported = [] {
    std::vector<Kernels> found;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::ChosenTarget chosen;
      chosen.Update(target);
      found.push_back(HWY_DISPATCH_TABLE(kernels)[chosen.GetIndex()]());
    }
    return found;
  }();
  return supported;
}
#endif

}  // namespace syrinx
#endif
