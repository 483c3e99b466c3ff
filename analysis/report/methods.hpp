// A paragraph for a paper's methods, from a record's own values.
#pragma once

#include <string>

#include "analysis/report/experiment_identity.hpp"
#include "analysis/report/experiment_summary.hpp"

namespace syrinx {

/// As it was last set up.
std::string methods_paragraph(const RecordedExperiment& experiment,
                              const ExperimentSummary& summary);

/// With a recorded sound from a set of so many, if any.
std::string alteration_words(const Alteration& alteration, std::size_t stimuli);

}  // namespace syrinx
