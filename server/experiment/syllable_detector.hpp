// Knows each kind of syllable while it is being sung, from nothing but the sound so far.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/dsp/gesture.hpp"
#include "server/dsp/sample_history.hpp"
#include "server/experiment/detector_input.hpp"
#include "server/experiment/detector_network.hpp"

namespace syrinx {

/// It forgets all in a pause of half a second, and sleeps until the sound next rises. All but the
/// constructor is real-time safe.
class SyllableDetector {
 public:
  struct Detection {
    std::size_t kind;
    float score;     ///< The network's chance for it, from 0.7 to 1.
    float level_db;  ///< Of the syllable so far.
  };

  /// The model must outlive it.
  SyllableDetector(const DetectorModel& model, double rate);

  void restart();
  void hear(std::span<const float> samples);
  /// To be called whenever it has heard up to a frame that is a multiple of `hop()`.
  std::optional<Detection> decide(Frame now);
  [[nodiscard]] Frame hop() const { return hop_; }

 private:
  [[nodiscard]] bool has_stirred();
  void analyse(bool afresh);
  /// Of each kind, so many hops ago.
  void take_chances(std::size_t age, std::span<float> chances);
  /// A score that is too low to matter may be wrong.
  Detection likeliest();
  [[nodiscard]] bool is_loud_enough(float db_from_usual);

  const DetectorModel* model_;
  Frame hop_;
  BandAnalyser analyser_;
  SampleHistory samples_;
  std::vector<HopLevels>
      past_;  ///< A ring in which each stands twice, so that it reads as one run.
  std::vector<SongBands> powers_;  ///< Likewise.
  std::size_t oldest_ = 0;
  DetectorNetwork network_;
  std::array<float, 24> energies_{};  ///< A ring, of the last hops.
  std::size_t energy_count_ = 0;
  int awake_hops_ = 0;
  std::vector<float> chances_, last_chances_;
  bool has_skipped_ = false;  ///< The last hop, whose chances are then not known.
  int hops_to_wait_ = 0, refusals_ = 0;
  float song_db_ = 0;  ///< How loud the last syllables were, for their kinds.
  int song_hops_left_ = 0;
};

/// Runs a detector through a sound that comes in parts of any size. Not real-time safe.
class DetectorRun {
 public:
  struct Detection : SyllableDetector::Detection {
    Frame at;
  };

  DetectorRun(const DetectorModel& model, double rate, Frame first = 0)
      : detector_(model, rate), now_(first) {}

  void hear(std::span<const float> samples);
  [[nodiscard]] const std::vector<Detection>& detections() const { return detections_; }

 private:
  SyllableDetector detector_;
  Frame now_;
  std::vector<Detection> detections_;
};

}  // namespace syrinx
