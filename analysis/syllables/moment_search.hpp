// Finds for each kind the earliest moment that is as good as a later one.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "analysis/syllables/training_examples.hpp"
#include "analysis/syllables/trigger_score.hpp"
#include "server/experiment/syllable_detector.hpp"

namespace syrinx {

/// How one kind did, at one moment.
struct KindTest {
  KindScore aside{};                         ///< On the songs that were kept aside.
  std::size_t other_triggers = 0;            ///< In the other sounds that were.
  std::size_t renditions = 0, mistakes = 0;  ///< In all the songs, and those sounds.
  double decoy_share = 0;                    ///< Triggers in decoys, for each rendition.
};
using KindTests = std::map<std::string, KindTest>;

/// The last `aside` of the songs have not been learned from, and nor have `others`.
KindTests test_kinds(const DetectorModel& model, std::span<const LabelledSong> songs,
                     std::size_t aside, std::span<const LabelledSong> others);

class MomentSearch {
 public:
  /// `latest_ms` holds the kinds whose moment is free, each with the latest that its length allows.
  /// They begin at the earliest moment.
  MomentSearch(DetectorModel& model, std::map<std::string, double> latest_ms);

  /// Takes a test of the model as it stands, and moves each kind that a later moment might help.
  /// Returns whether any has moved, so that the model has to be trained and tested again.
  bool try_later(const KindTests& tests);

  /// Gives each kind its moment, and returns how it did there.
  KindTests settle();

 private:
  DetectorModel& model_;
  std::map<std::string, double> latest_ms_;
  std::map<std::string, std::map<double, KindTest>> tried_;
};

}  // namespace syrinx
