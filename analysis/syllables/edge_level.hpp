// Finds the level at which a live experiment's lengths of syllables agree best with the labels'.
#pragma once

#include "analysis/syllables/training_examples.hpp"

namespace syrinx {

/// As for DetectorModel::edge_share.
double best_edge_share(std::span<const LabelledSong> songs, const DetectorModel& model);

}  // namespace syrinx
