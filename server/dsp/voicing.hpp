// The constants of one bird's organ.
#pragma once

#include <cstdint>

namespace syrinx {

enum class Method : std::uint8_t { rk4, euler18 };
enum class Source : std::uint8_t { velocity, displacement };
enum class TractKind : std::uint8_t { full, trachea, none };

struct Voicing {
  Method method;
  Source source;
  TractKind tract;
  double gamma;  ///< 1/s
  double trachea_cm;
  double reflection;  ///< Its magnitude: the open end always inverts.
  double cavity_hz;
  double cavity_q;
  double highpass_hz;
  double gain;
  double ceiling;
};

}  // namespace syrinx
