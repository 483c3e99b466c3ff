// Where the samples lie in a folder that Open Ephys has written.
#pragma once

#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx {

/// One file for each recording in or under the folder, in the order in which they were made; or
/// none. Throws BadInput if they are of several streams.
std::vector<Path> open_ephys_files_in(const Path& folder);

}  // namespace syrinx
