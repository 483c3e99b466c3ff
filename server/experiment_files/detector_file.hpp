// A detector's file, which is JSON. docs/targeting.md describes it.
#pragma once

#include <string>
#include <string_view>

#include "server/disk/disk.hpp"
#include "server/experiment/detector_model.hpp"

namespace syrinx {

/// These throw BadInput, naming the file.
DetectorModel parse_detector(std::string_view text, const std::string& name);
DetectorModel read_detector(const Path& path);

std::string detector_text(const DetectorModel& model);

}  // namespace syrinx
