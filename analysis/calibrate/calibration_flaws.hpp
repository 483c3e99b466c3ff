// What a calibration's results say against its recording, or against the voice that it made.
#pragma once

#include <fmt/format.h>

#include <utility>

#include "analysis/calibrate/calibration.hpp"

namespace syrinx {

template <class... Args>
void add_flaw(Calibration& result, fmt::format_string<Args...> format, Args&&... args) {
  result.flaws.push_back(fmt::format(format, std::forward<Args>(args)...));
}

/// Whether the two muscles seem swapped.
void check_sides(Calibration& result, const Layout& layout, double crossover_hz);
void check_polynomial(Calibration& result, std::size_t side, const Sensing& sensing);
/// Once the voice has been tried on the song that was kept aside.
void check_trial(Calibration& result, const Layout& layout, bool has_emg);

}  // namespace syrinx
