// Tells a blob of samples that was sent in the wrong encoding.
#pragma once

#include "protocol/channels.hpp"

namespace syrinx {

/// Throws BadInput, naming the encoding, if the values are absurd for their channels and their
/// bytes make sense in another.
void check_encoding(const Signal& block);

}  // namespace syrinx
