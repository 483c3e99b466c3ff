// Four floats that are worked on at once, on any processor and with the same bits.
#pragma once

#include <cstring>

namespace syrinx {

using Quad [[gnu::vector_size(4 * sizeof(float))]] = float;

inline Quad load_quad(const float* from) {
  Quad quad;
  std::memcpy(&quad, from, sizeof quad);
  return quad;
}

inline void store_quad(Quad quad, float* to) { std::memcpy(to, &quad, sizeof quad); }

}  // namespace syrinx
