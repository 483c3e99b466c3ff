// How often each delay was measured.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "server/disk/disk.hpp"

namespace syrinx {

/// The delays are in samples, and there must be one at least. Throws BadInput.
void write_histogram(const Path& png, std::span<const std::size_t> delays, const std::string& title,
                     const std::string& caption);

}  // namespace syrinx
