// Thirty-two voices laid side by side, one in each SIMD lane: the state that the kernels work on.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "server/dsp/decimator.hpp"
#include "server/dsp/gesture.hpp"
#include "server/dsp/limiter.hpp"
#include "server/dsp/tract.hpp"

namespace syrinx {

/// Two of the widest vectors.
inline constexpr std::size_t group_lanes = 32;
/// The frames that a group works through at once; few enough to stay in the first-level cache.
inline constexpr std::size_t tile_frames = 32;
inline constexpr std::size_t quad_frames = 4;

inline constexpr double fade_in_s = 0.001;
inline constexpr double fade_out_s = 0.005;
/// `noise` is the deviation that a white noise in α has, when it is sampled at this rate.
inline constexpr double noise_rate = 48000;

/// Lanes are sung a kind at a time: each model is one, and so is the paper's Euler method.
constexpr std::size_t kind_of(Model model) { return static_cast<std::size_t>(model); }
inline constexpr std::size_t euler_kind = model_facts.size();

/// One quantity of every voice in a group.
struct alignas(64) Row : std::array<float, group_lanes> {};

struct alignas(64) Seeds : std::array<std::uint32_t, group_lanes> {};

using BySource = std::array<Row, source_count>;

/// What the sources are given for one frame.
struct SourceControls {
  BySource alpha, beta, envelope;
};

/// What all groups share: constants of the sample rate, and room for the tile in progress.
struct Workspace {
  explicit Workspace(double rate);

  Decimator decimator;
  std::size_t euler_substeps;  ///< Euler steps that span one Runge–Kutta step.
  float envelope_rate;
  float fade_in, fade_out;  ///< Per frame.
  float limiter_release, held_release;
  float noise_scale;          ///< Gives noise its stated deviation, and one density at every rate.
  float radians_per_hz;       ///< π / rate
  bool cavity_moves = false;  ///< Unless it does, `cavity_hz` and `cavity_q` are all zeros.
  bool controls_stand = false;  ///< The group's `still_controls` then serve for `controls`.

  std::size_t rested_frames = 0;  ///< Of this tile so far, which were not computed.
  std::vector<Row> oversampled;   ///< The decimator's memory, then this tile's source signal.
  std::array<SourceControls, tile_frames> controls{};
  std::array<BySource, tile_frames> blown{};  ///< The airflow, for the onsets of a mixed group.
  std::array<Row, tile_frames> levels{};
  std::array<Row, tile_frames> cavity_hz{}, cavity_q{};
  std::array<Row, tile_frames> sound{};
  /// The finished sound, as four frames of one voice and then the same four of the next.
  std::array<std::array<float, group_lanes * quad_frames>, tile_frames / quad_frames> quads{};
};

/// The round trips along one tube of each lane. Lanes differ in length, and a gather is slow. So
/// every lane reads all the taps that any lane needs, with a weight of zero for those not its own.
struct Echoes {
  std::vector<Row> weights;  ///< By delay.
  std::size_t nearest_tap = 1, farthest_tap = 0;
  std::vector<Row> ring;  ///< Its size is a power of two.
};

/// A Ramp in each lane.
struct Ramps {
  std::array<Row, control::count> from{}, slope{};
  Row level_slope{};
  Row elapsed{};  ///< Frames since it began, and so negative while it waits.
};

/// How much of a group has to be computed.
enum class Motion : std::uint8_t {
  moving,
  still,  ///< No ramp or fade moves, so its `still_controls` serve every frame.
  none    ///< It is silent too, and no step would change a bit of it.
};

struct VoiceGroup {
  BySource x{}, y{}, envelope{}, was_blown{};
  std::array<Seeds, source_count> seeds{};
  Row level{};  ///< The fade, from 0 to 1.
  std::array<Row, 2> cavity_state{}, highpass_state{};
  Row beak{}, peak{};

  /// A lane follows one while its next waits in the other. So the kernel runs on through a turn,
  /// where it would otherwise have to stop for each of the group's voices.
  std::array<Ramps, 2> ramps{};
  Row newer_ramp{};  ///< 0 or 1.
  SourceControls still_controls{};

  Row step{};                               ///< One Runge–Kutta step, in scaled time γt.
  std::array<Row, euler_kind + 1> kinds{};  ///< 1 in the row of a lane's own.
  Row is_displacement{}, airflow_per_alpha{};
  Row gain{}, ceiling{}, hold_frames{}, held_for{};
  Row reflection{}, cavity_bypass{}, cavity_low{}, cavity_band{}, beak_pole{};
  Row cavity_hz{}, cavity_q{};  ///< As set, for when the gestures give none.
  Resonator<Row> cavity{}, highpass{};
  Junction<Row> junction{};

  std::vector<Row> decimator_memory;

  Echoes trachea, beak_tube;

  std::size_t head = 0;  ///< Of both rings.

  std::size_t width = 0;  ///< Lanes from here on are unused.
  bool is_mixed = false;  ///< Whether any lane is other than the normal form by Runge–Kutta.
  Motion motion = Motion::moving;  ///< Less than that lasts until a voice is aimed or tuned.
};

}  // namespace syrinx
