// Reads a file that the record is to keep.
#pragma once

#include <memory>

#include "server/disk/disk.hpp"
#include "server/experiment/kept_file.hpp"

namespace syrinx {

std::string sha256_of(std::string_view bytes);

/// `name` is the path as its user wrote it. Throws BadInput.
std::shared_ptr<const KeptFile> read_kept_file(const Path& path, const std::string& name);

}  // namespace syrinx
