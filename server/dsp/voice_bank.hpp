// The sound of many voices, addressed one at a time and computed a group at a time.
#pragma once

#include <cstddef>
#include <cstring>
#include <optional>
#include <vector>

#include "server/dsp/kernels.hpp"
#include "server/dsp/quad.hpp"
#include "server/dsp/voice_group.hpp"
#include "server/dsp/voicing.hpp"

namespace syrinx {

using Tile = std::array<float, tile_frames>;

/// Voice v lies in lane v % 32 of group v / 32. No bit of its sound depends on the other voices, or
/// on how time is cut into tiles. All but the constructor is real-time safe.
class VoiceBank {
 public:
  VoiceBank(std::size_t voices, double rate, const Kernels& kernels);

  /// Starts a voice afresh, at rest.
  void open(std::size_t voice, const Voicing& voicing);
  void close(std::size_t voice);
  void tune(std::size_t voice, const Voicing& voicing);
  /// The voice follows this ramp once `wait` more frames have been integrated. If it is to wait,
  /// its first frame too must be integrated before the voice is aimed again.
  void aim(std::size_t voice, const Ramp& ramp, Frame wait = 0);

  [[nodiscard]] std::size_t group_count() const { return groups_.size(); }
  /// The group's lanes from this one on are all closed.
  [[nodiscard]] std::size_t width(std::size_t group) const { return groups_[group].width; }

  /// A tile is made by integrating all of its frames, in order and in as many runs as the ramps
  /// need, and then filtering it, before another group's is begun.
  void integrate(std::size_t group, std::size_t first, std::size_t last) {
    kernels_of(group).integrate(groups_[group], work_, first, last);
  }
  void filter(std::size_t group, std::size_t frames) {
    kernels_of(group).filter(groups_[group], work_, frames);
  }
  /// Of a voice in the group that was filtered last. Frames past that tile's end mean nothing.
  void read(std::size_t voice, Tile& sound) const {
#pragma GCC unroll 8
    for (std::size_t quad = 0; quad < work_.quads.size(); ++quad) {
      std::memcpy(&sound[quad * quad_frames], &work_.quads[quad][voice % group_lanes * quad_frames],
                  quad_frames * sizeof(float));
    }
  }

  /// Likewise, but adds voices [first, last) in turn to what is there.
  void mix(std::size_t first, std::size_t last, Tile& sum) const {
    std::array<Quad, tile_frames / quad_frames> totals;
    std::memcpy(totals.data(), sum.data(), sizeof sum);
    for (std::size_t voice = first; voice < last; ++voice) {
#pragma GCC unroll 8
      for (std::size_t quad = 0; quad < totals.size(); ++quad)
        totals[quad] += load_quad(&work_.quads[quad][voice % group_lanes * quad_frames]);
    }
    std::memcpy(sum.data(), totals.data(), sizeof sum);
  }

  /// What its limiter is holding down to the ceiling, if it is over that.
  [[nodiscard]] float peak(std::size_t voice) const {
    return groups_[voice / group_lanes].peak[voice % group_lanes];
  }
  /// The labium's x after the last frame integrated.
  [[nodiscard]] float displacement(std::size_t voice, std::size_t source) const {
    return groups_[voice / group_lanes].x[source][voice % group_lanes];
  }

 private:
  struct Lane {
    Model model;
    std::size_t trachea_tap, beak_tap;  ///< The nearest of each; 0 for a tube that it lacks.
  };

  void survey(std::size_t group);
  [[nodiscard]] const Kernels& kernels_of(std::size_t group) const {
    return width(group) <= few_voices ? kernels_for_few_ : kernels_;
  }

  double rate_;
  Kernels kernels_, kernels_for_few_;
  Workspace work_;
  std::vector<VoiceGroup> groups_;
  std::vector<std::optional<Lane>> lanes_;  ///< By voice; empty when it is closed.
};

}  // namespace syrinx
