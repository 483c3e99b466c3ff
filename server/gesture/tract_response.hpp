// What the engine's own filters do to each frequency, at the analysis rate.
#pragma once

#include "server/dsp/spectrum_bins.hpp"
#include "server/dsp/voicing.hpp"
#include "server/gesture/normal_form_table.hpp"

namespace syrinx {

/// The gain in power from the sources to the output, at each bin's frequency.
Bins tract_response(const Voicing& voicing);

/// Between bins it is interpolated, and past the last it is 0.
float response_at(const Bins& response, double hz);

/// Of a source with these harmonics, heard through that response.
double sci_of(const Harmonics& levels_db, double hz, const Bins& response, Source source);

}  // namespace syrinx
