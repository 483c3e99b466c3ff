#include "server/gesture/muscle_follower.hpp"

namespace syrinx {
namespace {

/// Hum cannot be told from a muscle before two of its cycles have passed.
constexpr std::size_t first_verdict_ms = 42;
constexpr std::size_t fault_to_warn_of_ms = 100;
/// A muscle can be idle through one syllable of its own, and through many of the other side's.
constexpr double most_missed_song_s = 0.5, other_sides_share = 0.1;
constexpr double idle_share = 0.15;  // Of its peak in song.
/// No muscle holds a contraction within this ratio for this long, as a loose wire's noise does.
constexpr double steady_ratio = 1.6;
constexpr std::size_t longest_steady_ms = 3000, rise_ms = 200;
/// Under a hum that lasts this long, there must be a muscle near its calibrated rest.
constexpr std::size_t longest_hum_ms = 1000;
constexpr double rest_ratio = 2;

}  // namespace

double MuscleFollower::operator()(double emg, const Sensing& sensing) {
  if (!sensing.emg_is_envelope) electrode_.hear(emg);
  const double activity = muscle_(emg);
  means_.add(muscle_.rectified(), [&](double mean) { add_millisecond(mean, sensing); });
  return activity / level_.scale();
}

void MuscleFollower::note_song(double seconds, bool is_own_turn) {
  missed_song_s_ += is_own_turn ? seconds : other_sides_share * seconds;
}

void MuscleFollower::add_millisecond(double rectified, const Sensing& sensing) {
  const CalibratedLevel& calibrated = sensing.levels[side_];
  const bool hums = electrode_.lone_hum() > 0;
  const bool is_broken =
      electrode_.is_stuck() ||
      (calibrated.peak > 0 && electrode_.lone_hum() > calibrated.peak * level_.scale());
  ++heard_ms_;
  history_.add(is_broken ? 0 : rectified);
  if (is_broken)
    level_.drop_stretch();
  else
    level_.add(rectified, calibrated);

  const ContractionPeaks& peaks = level_.peaks();
  const bool contracts = sensing.emg_is_envelope || (!is_broken && !hums && peaks.contracts());
  if (contracts) contracted_ms_ = heard_ms_;
  const bool is_weak = hums || peaks.strength() < idle_share * calibrated.peak * level_.scale();
  if (contracts || !is_weak) missed_song_s_ = 0;
  note_strength(peaks.strength(), calibrated.peak > 0 && !is_weak);

  fault_ = present_fault();
  faulty_ms_ = fault_ == ElectrodeFault::none ? 0 : faulty_ms_ + 1;
  if ((is_broken && faulty_ms_ > fault_to_warn_of_ms) || is_steady()) warning_ = fault_;

  const HistoryMap& map = sensing.histories[side_];
  const HistoryTerms terms = history_.terms(level_.scale());
  cue_.is_faulty = fault_ != ElectrodeFault::none;
  // Steady noise must never sing, however strong it is.
  const bool is_earned = !cue_.is_faulty && heard_ms_ > first_verdict_ms && contracted_ms_ &&
                         heard_ms_ - *contracted_ms_ < history_edges_ms.back();
  cue_.loudness = is_earned ? map.loudness(terms) : 0;
  cue_.hz = sensing.pitch_from_history && map.pitch_weights != HistoryTerms{} ? map.hz(terms) : 0;
}

void MuscleFollower::note_strength(double strength, bool is_strong) {
  steady_low_ = std::min(steady_low_, strength);
  steady_high_ = std::max(steady_high_, strength);
  // The rise that led here is no part of it.
  if (++steady_ms_ == rise_ms) steady_low_ = steady_high_ = strength;
  if (is_strong && steady_high_ < steady_ratio * steady_low_) return;
  steady_low_ = steady_high_ = strength;
  steady_ms_ = 0;
}

bool MuscleFollower::is_steady() const {
  return missed_song_s_ > most_missed_song_s || steady_ms_ > longest_steady_ms;
}

ElectrodeFault MuscleFollower::present_fault() const {
  if (electrode_.is_stuck()) return ElectrodeFault::stuck;
  if (electrode_.lone_hum() > 0) return ElectrodeFault::humming;
  return is_steady() ? ElectrodeFault::steady : ElectrodeFault::none;
}

/// A weak hum may lie over a muscle that has yet to work, so that warning ends when it does.
ElectrodeFault MuscleFollower::warning(const Sensing& sensing) const {
  if (warning_ != ElectrodeFault::none) return warning_;
  const double resting = sensing.levels[side_].rest * level_.scale();
  const double strength = level_.peaks().strength();
  const bool is_at_rest = strength < 2 * rest_ratio * resting && rest_ratio * strength > resting;
  const bool has_only_hummed = contracted_ms_ ? faulty_ms_ > longest_hum_ms && !is_at_rest
                                              : faulty_ms_ > fault_to_warn_of_ms;
  return has_only_hummed ? fault_ : ElectrodeFault::none;
}

}  // namespace syrinx
