// Each muscle's activity against the pitch that was sung, with the map that was fitted.
#pragma once

#include <string>

#include "analysis/calibrate/calibration.hpp"
#include "server/disk/disk.hpp"

namespace syrinx {

/// At least one muscle must have been fitted. Throws BadInput.
void write_figure(const Path& png, const Calibration& calibration, const std::string& title,
                  const std::string& caption);

}  // namespace syrinx
