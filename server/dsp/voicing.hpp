// The constants of one bird's organ.
#pragma once

#include <cstdint>

#include "server/dsp/model.hpp"

namespace syrinx {

enum class Method : std::uint8_t { rk4, euler18 };
enum class Source : std::uint8_t { velocity, displacement };
enum class TractKind : std::uint8_t { full, trachea, none, tubes };

struct Voicing {
  [[nodiscard]] float source_gain() const {
    const ModelFacts& facts = facts_of(model);
    return source == Source::velocity ? facts.velocity_gain : facts.displacement_gain;
  }

  Model model;
  Method method;
  Source source;
  TractKind tract;
  double gamma;  ///< 1/s
  double trachea_cm;
  double reflection;  ///< Its magnitude: the open end always inverts.
  double cavity_hz;
  double cavity_q;
  double beak_cm;
  double beak_area_ratio;  ///< Over the trachea's.
  double highpass_hz;
  double gain;
  double ceiling;
  bool limiter_holds = true;
};

}  // namespace syrinx
