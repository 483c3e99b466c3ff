#include "server/gesture/translation.hpp"

#include <algorithm>

#include "server/dsp/two_pi.hpp"
#include "server/gesture/model_table.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {

double frequency_at(Model model, Pose pose) {
  if (model != Model::normal_form) return ModelTable::instance(model).frequency(pose);
  if (pose.alpha >= 0 || pose.beta >= saddle_node_beta(std::min(pose.alpha, atlas_alphas.front())))
    return 0;
  return NormalFormTable::instance().frequency(pose.alpha, pose.beta);
}

Pose translated(Pose pose, Model from, Model to) {
  if (from == to) return pose;
  const double frequency = frequency_at(from, pose);
  // A silent source keeps its tension, so that a note does not swoop as it begins or ends.
  const double aimed = frequency > 0 ? frequency : frequency_at(from, {singing_alpha, pose.beta});
  const PitchMap& map = PitchMap::instance(to);
  // At a γ of 2π, a pitch in hertz is a frequency in scaled time.
  const Pose sung =
      map.pose(std::clamp(aimed, map.lowest_hz(two_pi), map.highest_hz(two_pi)), two_pi);
  return {frequency > 0 ? sung.alpha : resting_alpha, sung.beta};
}

Gesture translated(Gesture gesture, Model from, Model to) {
  for (std::size_t source = 0; from != to && source < source_count; ++source) {
    const Pose pose = translated(pose_of(gesture, source), from, to);
    gesture[control::alpha(source)] = static_cast<float>(pose.alpha);
    gesture[control::beta(source)] = static_cast<float>(pose.beta);
  }
  return gesture;
}

}  // namespace syrinx
