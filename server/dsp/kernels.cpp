#include "server/dsp/kernels.hpp"

#include <algorithm>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/dsp/kernels.cpp"
#include <hwy/foreach_target.h>  // Compiles this file again for each target.

#include "server/dsp/rest-inl.hpp"
#include "server/dsp/syrinx-inl.hpp"
#include "server/dsp/tract-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {
namespace {

/// Oversampling, at 44.1 and 48 kHz.
constexpr std::size_t usual_factor = 2;

struct Run {
  std::size_t first, last;
};

/// Each stage takes up its state when it is made, and a frame when the stage before is done with
/// it.
template <class... Stage>
HWY_INLINE void run_stages(Run run, Stage... stages) {
  for (std::size_t frame = run.first; frame < run.last; ++frame) (stages.step(frame), ...);
  (stages.save(), ...);
}

/// Covers the group's voices with windows as wide as V, and the rest of them with narrower ones.
template <class V, class Work>
HWY_INLINE void in_windows(const VoiceGroup& group, const Work& work, std::size_t lane = 0) {
  if constexpr (lanes_of<V> <= group_lanes) {
    for (; lane + lanes_of<V> - vector_lanes < group.width; lane += lanes_of<V>)
      work(Window<V>{lane});
  }
  if constexpr (lanes_of<V> > vector_lanes) in_windows<decltype(V::a)>(group, work, lane);
}

HWY_INLINE void copy_rows(const VoiceGroup& group, std::span<const Row> from, Row* to) {
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    for (std::size_t i = 0; i < from.size(); ++i) voices.store(voices.load(from[i]), to[i]);
  });
}

/// One vector's steps leave the processor so idle that all the other stages fit into the waits.
/// More vectors keep it busy, and run short of registers unless each stage has a loop of its own.
bool runs_in_one_loop(const VoiceGroup& group, const Workspace& work) {
  return group.width <= vector_lanes && !group.is_mixed && group.beak_tube.farthest_tap == 0 &&
         work.decimator.factor == usual_factor;
}

template <class Sources>
HWY_NOINLINE void sing_in_one_loop(VoiceGroup& group, Workspace& work, Run run) {
  const Window<Vector> voices{0};
  work.controls_stand = false;
  Controls<Sources> controls(group, work, voices);  // It says whether the cavity moves.
  auto labia = usual_labia<usual_factor, Sources>(group, work, voices);
  const Decimation<usual_factor> decimation(work, voices);
  Tubes<false, Vector> tubes(group, work, voices, run.first);
  Radiation radiation(group, work, voices);
  // Each stage is a frame behind the one before, so that it never waits for it.
  for (std::size_t frame = run.first; frame < run.last + 4; ++frame) {
    const auto step = [&](auto& stage, std::size_t lag) HWY_ATTR {
      if (HWY_LIKELY(frame - lag - run.first < run.last - run.first)) stage.step(frame - lag);
    };
    step(radiation, 4);
    step(tubes, 3);
    step(decimation, 2);
    step(controls, 0);
    step(labia, 1);
  }
  controls.save();
  group.motion = controls.stands_still() ? Motion::still : Motion::moving;
  labia.save();
  radiation.save();
}

template <class Sources>
HWY_NOINLINE void follow_ramps(VoiceGroup& group, Workspace& work, Run run) {
  work.controls_stand = group.motion == Motion::still;
  if (work.controls_stand) {
    in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
      const Vector level = voices.load(group.level);
      for (std::size_t frame = run.first; frame < run.last; ++frame)
        voices.store(level, work.levels[frame]);
    });
    return;
  }
  bool still = true;
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    Controls<Sources> controls(group, work, voices);
    for (std::size_t frame = run.first; frame < run.last; ++frame) controls.step(frame);
    controls.save();
    still = still && controls.stands_still();
  });
  group.motion = still ? Motion::still : Motion::moving;
  if (still) group.still_controls = work.controls[run.last - 1];
}

/// Four vectors of labia are in flight at once.
template <std::size_t Factor, template <class> class Sources>
HWY_NOINLINE void integrate_alike(VoiceGroup& group, Workspace& work, Run run) {
  follow_ramps<Sources<Vector>>(group, work, run);
  if constexpr (Factor > 0 && Sources<Vector>::count == 2 && group_lanes > 2 * vector_lanes) {
    if (group.width > 2 * vector_lanes) {
      LabiaInPasses<Factor> labia(group, work);
      for (std::size_t frame = run.first; frame < run.last; ++frame) labia.step(frame);
      return labia.save();
    }
  }
  using Widest = std::conditional_t<Sources<Vector>::count == 1, Pair<Pair<Vector>>, Pair<Vector>>;
  in_windows<Widest>(group, [&]<class V>(Window<V> voices) HWY_ATTR {
    run_stages(run, usual_labia<Factor, Sources<V>>(group, work, voices));
  });
}

/// The voices of one kind, if there are any.
template <template <class> class Equations, class Stepper>
HWY_NOINLINE void integrate_kind(std::size_t kind, VoiceGroup& group, Workspace& work,
                                 Window<Vector> voices, const Stepper& advance, Run run) {
  const Vector mine = voices.load(group.kinds[kind]);
  if (any(mine))
    run_stages(run, Labia<Equations, 0, BothSources<Vector>, Stepper, Vector>(group, work, voices,
                                                                              advance, mine));
}

void integrate_mixed(VoiceGroup& group, Workspace& work, Run run) {
  follow_ramps<BothSources<Vector>>(group, work, run);
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    const Pair<Vector> step{voices.load(group.step), voices.load(group.step)};
    const RungeKutta usual(step);
    const Halved halved(step);
    const Euler papers(step, work.euler_substeps);
    integrate_kind<NormalForm>(euler_kind, group, work, voices, papers, run);
    integrate_kind<NormalForm>(kind_of(Model::normal_form), group, work, voices, usual, run);
    integrate_kind<Tonal>(kind_of(Model::tonal), group, work, voices, usual, run);
    integrate_kind<Flapping>(kind_of(Model::flapping), group, work, voices, halved, run);
    integrate_kind<Physical>(kind_of(Model::physical), group, work, voices, halved, run);
  });
}

template <template <class> class Sources>
void integrate_usual(VoiceGroup& group, Workspace& work, Run run) {
  if (runs_in_one_loop(group, work))
    sing_in_one_loop<Sources<Vector>>(group, work, run);
  else
    integrate_alike<usual_factor, Sources>(group, work, run);
}

bool has_one_source(VoiceGroup& group, Run run) {
  bool rest = true;
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    rest = rest && sources_rest(group, voices, 1, run.last - run.first);
  });
  return rest;
}

void integrate(VoiceGroup& group, Workspace& work, std::size_t first, std::size_t last) {
  const Run run{first, last};
  if (first == last) return;
  if (group.motion == Motion::none) {
    work.rested_frames = last;
    return;
  }
  if (first == 0) copy_rows(group, group.decimator_memory, work.oversampled.data());
  if (std::exchange(work.rested_frames, 0) > 0) {
    std::fill_n(work.oversampled.begin(),
                group.decimator_memory.size() + first * work.decimator.factor, Row{});
    std::fill_n(work.sound.begin(), first, Row{});
  }
  if (group.is_mixed)
    integrate_mixed(group, work, run);
  else if (work.decimator.factor != usual_factor)
    integrate_alike<0, BothSources>(group, work, run);
#if HWY_TARGET != HWY_SCALAR
  else if (runs_in_one_loop(group, work) && 2 * group.width <= vector_lanes)
    sing_in_one_loop<FoldedSources<Vector>>(group, work, run);
#endif
  else if (has_one_source(group, run))
    integrate_usual<FirstSource>(group, work, run);
  else
    integrate_usual<BothSources>(group, work, run);
}

HWY_NOINLINE void pass_tract(VoiceGroup& group, Workspace& work, Run tile) {
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    if (work.decimator.factor == usual_factor)
      Decimation<usual_factor>(work, voices).run_in_quads(tile.last);
    else
      Decimation<0>(work, voices).run_in_quads(tile.last);
  });
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    if (group.beak_tube.farthest_tap > 0)
      run_stages(tile, Tubes<true, Vector>(group, work, voices, 0), Radiation(group, work, voices));
    else
      run_stages(tile, Tubes<false, Vector>(group, work, voices, 0),
                 Radiation(group, work, voices));
  });
}

bool has_come_to_rest(VoiceGroup& group) {
  bool rests = group.motion == Motion::still;
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR {
    rests = rests && sources_rest(group, voices, 0, 1) && sources_rest(group, voices, 1, 1) &&
            tracts_rest(group, voices);
  });
  return rests;
}

void filter(VoiceGroup& group, Workspace& work, std::size_t frames) {
  if (std::exchange(work.rested_frames, 0) > 0) {
    for (auto& quads : work.quads) std::fill_n(quads.begin(), group.width * quad_frames, 0.0F);
    return;
  }
  if (!runs_in_one_loop(group, work)) pass_tract(group, work, {0, frames});
  in_windows<Vector>(group, [&](auto voices) HWY_ATTR { transpose(work, voices, frames); });
  copy_rows(group,
            std::span(work.oversampled)
                .subspan(frames * work.decimator.factor, group.decimator_memory.size()),
            group.decimator_memory.data());
  group.head += frames;
  if (std::exchange(work.cavity_moves, false)) {
    std::fill_n(work.cavity_hz.begin(), frames, Row{});
    std::fill_n(work.cavity_q.begin(), frames, Row{});
  }
  if (has_come_to_rest(group)) group.motion = Motion::none;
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

/// Intel's cores have one port less while they use AVX-512.
Kernels kernels_for_few_voices(const Kernels& usual) {
  const std::vector<Kernels>& supported = supported_kernels();
  const auto avx2 = std::ranges::find(supported, std::string_view("AVX2"), &Kernels::target);
  const bool is_avx512 = std::string_view(usual.target).starts_with("AVX3");
  return is_avx512 && avx2 != supported.end() ? *avx2 : usual;
}

}  // namespace syrinx
#endif
