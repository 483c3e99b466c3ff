// The .rec file that EvTAF saves beside each .cbin, whose samples have no header of their own.
#pragma once

#include <cstdint>
#include <optional>

#include "server/disk/disk.hpp"

namespace syrinx {

struct EvtafHeader {
  double rate;
  int channels;
  std::optional<std::int64_t> frames;
};

/// Takes the .cbin's path. Throws BadInput.
EvtafHeader read_evtaf_header(const Path& cbin);

}  // namespace syrinx
