// Labelled songs, as a detector might hear them on another day: louder or softer, higher or lower,
// in another order, in a noisy cage, and after a burst of noise. And sounds that are not its
// bird's.
#pragma once

#include <span>
#include <vector>

#include "analysis/syllables/draws.hpp"
#include "analysis/syllables/label.hpp"
#include "server/experiment/detector_input.hpp"
#include "server/experiment/detector_model.hpp"

namespace syrinx {

inline constexpr double training_rate = 24000;

struct LabelledSong {
  [[nodiscard]] double seconds() const {
    return static_cast<double>(samples.size()) / training_rate;
  }

  std::vector<float> samples;
  Labels labels;
};

struct TrainingExample {
  std::array<float, detector_input_size> input;
  std::size_t kind;
  float chance;  ///< That the network should give this kind. The rest belongs to none.
};

class ExampleSource {
 public:
  /// All must outlive it. Some label must be of the model's kinds. `others` have no labels.
  ExampleSource(std::span<const LabelledSong> songs, std::span<const LabelledSong> others,
                const DetectorModel& model, Draws& draws);

  /// In no order.
  void make(std::size_t count, std::vector<TrainingExample>& examples);

 private:
  struct Place {
    const LabelledSong* song;
    double time_s;
  };

  Place any_place();
  LabelledSong excerpt();
  LabelledSong excerpt_of_others();
  static void append(Place from, double seconds, LabelledSong& to);
  void add_noise(std::span<float> sound, double power, double decay_s);
  void add_disturbances(LabelledSong& song);
  void take_examples(const LabelledSong& song, double cents,
                     std::vector<TrainingExample>& examples);

  std::span<const LabelledSong> songs_, others_;
  const DetectorModel& model_;
  Draws& draws_;
  std::vector<Place> onsets_;
  std::vector<std::vector<Place>> onsets_by_kind_;  ///< None is empty.
  std::vector<float> white_;
};

}  // namespace syrinx
