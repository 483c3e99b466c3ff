// A voice for a muted bird (Arneodo et al. 2012): when its pressure matches the opening of its
// motif, the gestures that were fitted to that motif are played, for as long as the pressure
// follows.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "server/dsp/gesture.hpp"
#include "server/gesture/millisecond_means.hpp"

namespace syrinx {

inline constexpr std::size_t longest_opening_ms = 500;

struct Motif {
  std::vector<float> pressure;  ///< For each millisecond, in any units. Longer than the opening.
  std::vector<Gesture> gestures;
  double gesture_rate = 1000;

  std::size_t opening_ms = 100;
  double start_r = 0.9;
  double tolerance = 0.6;  ///< For the RMS error, as a share of the opening's deviation.
  std::string origin{};    ///< Its files, for the record.
};

/// Real-time safe.
class Prosthesis {
 public:
  explicit Prosthesis(double hop_s) : means_(hop_s) {}

  /// To be called at each hop. An opening counts only if its pressure passes the threshold.
  Gesture operator()(const Motif& motif, double pressure, double threshold);
  [[nodiscard]] bool sings() const { return place_ms_.has_value(); }

 private:
  static constexpr int reach_ms = 8;

  /// The live pressure, as a straight line in the motif's.
  struct Match {
    double r = 0, scale = 1, offset = 0, deviation = 1;
  };

  void listen(const Motif& motif, double threshold);
  [[nodiscard]] Match match_opening(const Motif& motif, double threshold) const;
  void follow(const Motif& motif, double pressure);

  MillisecondMeans means_;
  std::array<float, longest_opening_ms> past_{};  ///< A ring, by millisecond.
  std::size_t heard_ms_ = 0;

  Match match_;
  std::optional<double> place_ms_;  ///< In the motif, while it is being sung.
  /// The mean square error of late, for each place within reach of that one.
  std::array<double, 2 * reach_ms + 1> errors_{};
  Gesture gesture_ = rest;
};

}  // namespace syrinx
