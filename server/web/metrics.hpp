// What a rig that runs unattended is asked. docs/page.md lists it.
#pragma once

#include <string>

#include "server/status/status.hpp"

namespace syrinx {

/// In Prometheus's text format.
std::string metrics_text(const Snapshot& snapshot);

/// What is wrong with the daemon; empty if it is well.
std::string ailment(const Snapshot& snapshot);

}  // namespace syrinx
