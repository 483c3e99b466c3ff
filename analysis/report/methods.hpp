// A paragraph for a paper's methods, from a record's own values.
#pragma once

#include <string>

#include "server/record/log_line.hpp"

namespace syrinx {

/// From what `Caveats::setup_of` gives.
std::string methods_paragraph(const LogLine& setup);

}  // namespace syrinx
