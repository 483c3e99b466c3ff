#include "analysis/fit/gamma_fit.hpp"

#include <algorithm>
#include <cmath>

#include "server/gesture/normal_form_table.hpp"
#include "server/gesture/tract_response.hpp"

namespace syrinx {
namespace {

double sci_through(const Bins& response, const Voicing& voicing, double hz) {
  return sci_of(NormalFormTable::instance().harmonics_db(usual_alpha_row,
                                                         scaled_frequency(hz, voicing.gamma)),
                hz, response, voicing.source);
}

double misfit_through(const Bins& response, const Voicing& voicing,
                      std::span<const Segment> segments) {
  double sum = 0;
  for (const Segment segment : segments)
    sum += std::pow(1 - segment.sci / sci_through(response, voicing, segment.hz), 2);
  return sum;
}

}  // namespace

double synthetic_sci(const Voicing& voicing, double hz) {
  return sci_through(tract_response(voicing), voicing, hz);
}

double sci_misfit(const Voicing& voicing, std::span<const Segment> segments) {
  return misfit_through(tract_response(voicing), voicing, segments);
}

/// A scan of the whole range, and then finer ones around the best.
double fit_gamma(Voicing voicing, std::span<const Segment> segments) {
  constexpr int steps_a_side = 8;
  const Bins response = tract_response(voicing);
  double best = std::sqrt(lowest_fitted_gamma * highest_fitted_gamma);
  double reach = std::log(highest_fitted_gamma / best);
  for (int scan = 0; scan < 3; ++scan, reach /= steps_a_side) {
    const double centre = best;
    double least = INFINITY;
    for (int step = -steps_a_side; step <= steps_a_side; ++step) {
      voicing.gamma = std::clamp(centre * std::exp(reach * step / steps_a_side),
                                 lowest_fitted_gamma, highest_fitted_gamma);
      const double misfit = misfit_through(response, voicing, segments);
      if (misfit >= least) continue;
      least = misfit;
      best = voicing.gamma;
    }
  }
  return best;
}

}  // namespace syrinx
