// The second stage: the labia, and their oversampled sound. Real-time safe.
#if defined(SYRINX_SYRINX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SYRINX_SYRINX_INL
#undef SYRINX_SYRINX_INL
#else
#define SYRINX_SYRINX_INL
#endif

#include <array>
#include <span>
#include <type_traits>
#include <utility>

#include "server/dsp/controls-inl.hpp"
#include "server/dsp/models-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace syrinx::HWY_NAMESPACE {

/// No orbit in the allowed range comes near this x² + y². One that does is put back to zero.
inline constexpr float runaway = 1000;

/// Fills `Workspace::oversampled`. With a `mine`, only the lanes that it flags change, and other
/// stages, with other equations or steppers, see to the rest. A `Factor` tells the compiler how
/// many steps a frame has.
template <template <class> class Equations, std::size_t Factor, class Sources, class Stepper,
          class Mine = std::nullptr_t>
class Labia {
  using Lanes = SourceWindow<Sources>;
  using V = Lanes::V;
  using Sides = Lanes::Sides;
  static constexpr bool is_mixed = !std::is_null_pointer_v<Mine>;
  static constexpr bool has_onset =
      requires(Labium<Sides> labium) { Equations<Sides>::onset(labium); };

 public:
  HWY_INLINE Labia(VoiceGroup& group, Workspace& work, Window<V> voices, const Stepper& advance,
                   Mine mine = {})
      : group_(group),
        work_(work),
        lanes_{voices},
        advance_(advance),
        mine_(mine),
        factor_(work.decimator.factor),
        control_stride_(work.controls_stand ? 0 : 1),
        controls_(work.controls_stand ? &group.still_controls : work.controls.data()),
        sound_(&work.oversampled[work.decimator.taps.size()]),
        hears_x_(any(voices.load(group.is_displacement))),
        labia_{lanes_.load(group.x), lanes_.load(group.y)} {}

  HWY_INLINE void step(std::size_t frame) {
    if constexpr (has_onset) begin_notes(lanes_.take_up(work_.blown[frame]));
    const Equations<Sides> model = model_in(frame);
    for (Row& row : rows_of(frame)) {
      labia_ = advance_(model, labia_);
      keep(heard_in(frame), row);
    }
    reset_runaways(frame);
  }

  // The parts of `step`, for a caller that does other work between them.
  [[nodiscard]] HWY_INLINE auto begin_step(std::size_t frame) const {
    return advance_.begin(model_in(frame), labia_);
  }
  HWY_INLINE void finish_step(std::size_t frame, std::size_t step, const auto& stages) {
    labia_ = advance_.finish(model_in(frame), labia_, stages);
    keep(heard_in(frame), rows_of(frame)[step]);
  }
  HWY_INLINE void reset_runaways(std::size_t frame) {
    const V size = Lanes::sum(mul_add(labia_.x, labia_.x, labia_.y * labia_.y));
    if (HWY_LIKELY(all_below(size, all<V>(runaway)))) return;
    const V is_sane = all<V>(runaway) - size;
    labia_ = {where(Lanes::each(is_sane), labia_.x, all<Sides>(0)),
              where(Lanes::each(is_sane), labia_.y, all<Sides>(0))};
    for (Row& row : rows_of(frame)) keep(where(is_sane, lanes_.load(row), all<V>(0)), row);
  }

  HWY_INLINE void save() const {
    keep(labia_.x, group_.x);
    keep(labia_.y, group_.y);
  }

 private:
  HWY_INLINE void begin_notes(Sides blown) {
    const Sides begins = where(lanes_.load(group_.was_blown), all<Sides>(0), blown);
    const Labium<Sides> pushed = Equations<Sides>::onset(labia_);
    labia_ = {where(begins, pushed.x, labia_.x), where(begins, pushed.y, labia_.y)};
    keep(blown, group_.was_blown);
  }

  [[nodiscard]] HWY_INLINE Equations<Sides> model_in(std::size_t frame) const {
    const SourceControls& given = controls_[frame * control_stride_];
    return {lanes_.take_up(given.alpha), lanes_.take_up(given.beta)};
  }

  [[nodiscard]] HWY_INLINE std::span<Row> rows_of(std::size_t frame) const {
    const std::size_t factor = Factor > 0 ? Factor : factor_;
    return {sound_ + frame * factor, factor};
  }

  [[nodiscard]] HWY_INLINE V heard_in(std::size_t frame) const {
    const Sides envelope = lanes_.take_up(controls_[frame * control_stride_].envelope);
    if (HWY_LIKELY(!hears_x_)) return Lanes::sum(envelope * labia_.y);
    return Lanes::sum(envelope *
                      where(Lanes::each(lanes_.load(group_.is_displacement)), labia_.x, labia_.y));
  }

  HWY_INLINE void keep(V value, Row& row) const {
    if constexpr (is_mixed) value = where(mine_, value, lanes_.load(row));
    lanes_.store(value, row);
  }
  HWY_INLINE void keep(Sides value, BySource& rows) const {
    if constexpr (is_mixed) value = where(Lanes::each(mine_), value, lanes_.load(rows));
    lanes_.store(value, rows);
  }

  VoiceGroup& group_;
  Workspace& work_;
  Lanes lanes_;
  Stepper advance_;
  Mine mine_;
  std::size_t factor_, control_stride_;
  const SourceControls* controls_;
  Row* sound_;
  bool hears_x_;
  Labium<Sides> labia_;
};

/// The normal form by Runge–Kutta, as nearly all voices are.
template <std::size_t Factor, class Sources, class V>
HWY_INLINE auto usual_labia(VoiceGroup& group, Workspace& work, Window<V> voices) {
  const auto step = SourceWindow<Sources>::each(voices.load(group.step));
  const auto advance = [&]() HWY_ATTR {
    if constexpr (sizeof step > 2 * sizeof(Vector))
      return InTurn(step);
    else
      return RungeKutta(step);
  };
  return Labia<NormalForm, Factor, Sources, decltype(advance())>(group, work, voices, advance());
}

/// Both sources of a whole group, where that is more vectors than the registers hold. Every window
/// begins its step before any finishes it. Their state passes through memory, but the processor
/// then always has the next window's work in sight while one waits for its last result.
template <std::size_t Factor>
class LabiaInPasses {
  static constexpr std::size_t most_windows = group_lanes / vector_lanes;
  using Stepper = RungeKutta<Pair<Vector>>;
  using Part = Labia<NormalForm, Factor, BothSources<Vector>, Stepper>;

 public:
  HWY_INLINE LabiaInPasses(VoiceGroup& group, Workspace& work)
      : parts_(parts_of(group, work, std::make_index_sequence<most_windows>())),
        count_((group.width + vector_lanes - 1) / vector_lanes) {}

  HWY_INLINE void step(std::size_t frame) {
    std::array<Stepper::Stages, most_windows> stages;
    for (std::size_t step = 0; step < Factor; ++step) {
#pragma GCC unroll 1
      for (std::size_t i = 0; i < count_; ++i) stages[i] = parts_[i].begin_step(frame);
#pragma GCC unroll 1
      for (std::size_t i = 0; i < count_; ++i) {
        parts_[i].finish_step(frame, step, stages[i]);
        if (step + 1 == Factor) parts_[i].reset_runaways(frame);
      }
    }
  }

  HWY_INLINE void save() const {
    for (std::size_t i = 0; i < count_; ++i) parts_[i].save();
  }

 private:
  template <std::size_t... Index>
  static HWY_INLINE std::array<Part, most_windows> parts_of(
      VoiceGroup& group, Workspace& work, std::index_sequence<Index...> /*windows*/) {
    return {usual_labia<Factor, BothSources<Vector>>(group, work,
                                                     Window<Vector>{Index * vector_lanes})...};
  }

  std::array<Part, most_windows> parts_;
  std::size_t count_;
};

}  // namespace syrinx::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
