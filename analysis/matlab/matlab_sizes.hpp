// matio allocates whatever a file's sizes ask for, so those are held against the file first.
#pragma once

#include "server/disk/disk.hpp"

namespace syrinx {

/// Of a file of version 5 to 7; what is compressed in it is not looked into. Throws BadInput.
void check_matlab_sizes(const Path& path);

}  // namespace syrinx
