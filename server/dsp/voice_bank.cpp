#include "server/dsp/voice_bank.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <span>

#include "server/dsp/limiter.hpp"

namespace syrinx {
namespace {

constexpr double paper_step_rate = 18 * 48000.0;
constexpr std::array<std::uint32_t, source_count> first_seeds{0x2545F491, 0x9E3779B9};
constexpr double envelope_time_constant_s = 0.0004;

void place(const Resonator<float>& tuning, Resonator<Row>& rows, std::size_t lane) {
  rows.pitch[lane] = tuning.pitch;
  rows.feedback[lane] = tuning.feedback;
  rows.scale[lane] = tuning.scale;
}

void clear(std::span<Row> rows, std::size_t lane) {
  for (Row& row : rows) row[lane] = 0;
}

void place(const RoundTrip& trip, Echoes& echoes, std::size_t lane) {
  clear(echoes.weights, lane);
  for (std::size_t i = 0; i < tube_taps; ++i)
    echoes.weights[trip.nearest_tap + i][lane] = trip.weights[i];
}

void restart_labia(VoiceGroup& group, std::size_t lane) {
  clear(group.x, lane);
  clear(group.y, lane);
  clear(group.envelope, lane);
  clear(group.was_blown, lane);
}

}  // namespace

Workspace::Workspace(double rate)
    : decimator(rate),
      euler_substeps(std::lround(paper_step_rate / (rate * static_cast<double>(decimator.factor)))),
      envelope_rate(static_cast<float>(-std::expm1(-1 / (envelope_time_constant_s * rate)))),
      fade_in(static_cast<float>(1 / (fade_in_s * rate))),
      fade_out(static_cast<float>(1 / (fade_out_s * rate))),
      limiter_release(syrinx::limiter_release(rate)),
      held_release(syrinx::limiter_release(rate, held_release_s)),
      noise_scale(static_cast<float>(std::sqrt(3 * rate / noise_rate) * 0x1p-31)),
      radians_per_hz(static_cast<float>(std::numbers::pi / rate)),
      oversampled(decimator.taps.size() + tile_frames * decimator.factor) {}

VoiceBank::VoiceBank(std::size_t voices, double rate, const Kernels& kernels)
    : rate_(rate),
      kernels_(kernels),
      kernels_for_few_(kernels_for_few_voices(kernels)),
      work_(rate),
      groups_((voices + group_lanes - 1) / group_lanes),
      lanes_(groups_.size() * group_lanes) {
  for (VoiceGroup& group : groups_) {
    group.decimator_memory.resize(work_.decimator.taps.size());
    for (Echoes* tube : {&group.trachea, &group.beak_tube}) {
      tube->weights.resize(Tract::reach(rate));
      tube->ring.resize(std::bit_ceil(Tract::reach(rate)));
    }
    group.ceiling.fill(1);  // The limiter divides by it, in unused lanes too.
  }
}

void VoiceBank::open(std::size_t voice, const Voicing& voicing) {
  VoiceGroup& group = groups_[voice / group_lanes];
  const std::size_t lane = voice % group_lanes;
  restart_labia(group, lane);
  clear(group.cavity_state, lane);
  clear(group.highpass_state, lane);
  clear(group.decimator_memory, lane);
  clear(group.trachea.ring, lane);
  clear(group.beak_tube.ring, lane);
  for (std::size_t source = 0; source < source_count; ++source)
    group.seeds[source][lane] = first_seeds[source];
  group.level[lane] = group.beak[lane] = group.peak[lane] = group.held_for[lane] = 0;
  aim(voice, Ramp{});
  tune(voice, voicing);
}

void VoiceBank::close(std::size_t voice) {
  aim(voice, Ramp{});
  VoiceGroup& group = groups_[voice / group_lanes];
  clear(group.kinds, voice % group_lanes);
  clear(group.trachea.weights, voice % group_lanes);
  clear(group.beak_tube.weights, voice % group_lanes);
  lanes_[voice].reset();
  survey(voice / group_lanes);
}

void VoiceBank::tune(std::size_t voice, const Voicing& voicing) {
  VoiceGroup& group = groups_[voice / group_lanes];
  const std::size_t lane = voice % group_lanes;
  const Tract tract(voicing, rate_);
  group.motion = Motion::moving;

  const double step_rate = rate_ * static_cast<double>(work_.decimator.factor);
  group.step[lane] = static_cast<float>(voicing.gamma / step_rate);
  if (const std::optional<Lane>& before = lanes_[voice]; before && before->model != voicing.model)
    restart_labia(group, lane);
  const bool is_euler = voicing.method == Method::euler18 && voicing.model == Model::normal_form;
  clear(group.kinds, lane);
  group.kinds[is_euler ? euler_kind : kind_of(voicing.model)][lane] = 1;
  group.is_displacement[lane] = voicing.source == Source::displacement ? 1 : 0;
  group.airflow_per_alpha[lane] = 1 / facts_of(voicing.model).full_airflow_alpha;
  group.gain[lane] = static_cast<float>(voicing.gain) * tract.gain * voicing.source_gain();
  group.ceiling[lane] = static_cast<float>(voicing.ceiling);
  group.hold_frames[lane] = voicing.limiter_holds ? static_cast<float>(limiter_hold_s * rate_) : 0;

  group.reflection[lane] = tract.reflection;
  place(tract.trachea, group.trachea, lane);
  place(tract.beak_tube, group.beak_tube, lane);
  group.junction.onward[lane] = tract.junction.onward;
  group.junction.back[lane] = tract.junction.back;
  group.junction.again[lane] = tract.junction.again;
  // While no lane has that tube its ring stands still, and what it holds grows stale.
  if (tract.beak_tube.nearest_tap == 0) clear(group.beak_tube.ring, lane);
  lanes_[voice] = {voicing.model, tract.trachea.nearest_tap, tract.beak_tube.nearest_tap};

  place(tract.cavity, group.cavity, lane);
  place(tract.highpass, group.highpass, lane);
  group.cavity_hz[lane] = static_cast<float>(voicing.cavity_hz);
  group.cavity_q[lane] = static_cast<float>(voicing.cavity_q);
  group.cavity_bypass[lane] = tract.cavity_bypass;
  group.cavity_low[lane] = tract.cavity_low;
  group.cavity_band[lane] = tract.cavity_band;
  group.beak_pole[lane] = tract.beak_pole;
  survey(voice / group_lanes);
}

void VoiceBank::aim(std::size_t voice, const Ramp& ramp, Frame wait) {
  VoiceGroup& group = groups_[voice / group_lanes];
  const std::size_t lane = voice % group_lanes;
  group.motion = Motion::moving;
  const bool second = (group.newer_ramp[lane] > 0) != (wait > 0);
  group.newer_ramp[lane] = static_cast<float>(second);
  Ramps& ramps = group.ramps[static_cast<std::size_t>(second)];
#pragma GCC unroll 10
  for (std::size_t i = 0; i < control::count; ++i) {
    ramps.from[i][lane] = ramp.from[i];
    ramps.slope[i][lane] = ramp.slope[i];
  }
  ramps.elapsed[lane] = static_cast<float>(-wait);
  ramps.level_slope[lane] = ramp.audible ? work_.fade_in : -work_.fade_out;
}

void VoiceBank::survey(std::size_t group_index) {
  VoiceGroup& group = groups_[group_index];
  group.width = 0;
  group.is_mixed = false;
  for (Echoes* tube : {&group.trachea, &group.beak_tube}) {
    tube->nearest_tap = tube->weights.size();
    tube->farthest_tap = 0;
  }
  const auto reach = [](Echoes& tube, std::size_t nearest_tap) {
    tube.nearest_tap = std::min(tube.nearest_tap, nearest_tap);
    tube.farthest_tap = std::max(tube.farthest_tap, nearest_tap + tube_taps - 1);
  };
  for (std::size_t lane = 0; lane < group_lanes; ++lane) {
    const std::optional<Lane>& own = lanes_[group_index * group_lanes + lane];
    if (!own) continue;
    group.width = lane + 1;
    group.is_mixed = group.is_mixed || group.kinds[kind_of(Model::normal_form)][lane] == 0;
    reach(group.trachea, own->trachea_tap);
    if (own->beak_tap > 0) reach(group.beak_tube, own->beak_tap);
  }
}

}  // namespace syrinx
