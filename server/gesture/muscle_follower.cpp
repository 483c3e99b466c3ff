#include "server/gesture/muscle_follower.hpp"

namespace syrinx {
namespace {

/// Hum cannot be told from a muscle before two of its cycles have passed.
constexpr std::size_t first_verdict_ms = 42;
constexpr std::size_t fault_to_warn_of_ms = 100;
/// A muscle can be idle through one syllable of its own, and through many of the other side's.
constexpr double most_missed_song_s = 0.5, other_sides_share = 0.1;
constexpr double idle_share = 0.15;  // Of its peak in song.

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

  fault_ = present_fault();
  faulty_ms_ = fault_ == ElectrodeFault::none ? 0 : faulty_ms_ + 1;
  if ((is_broken && faulty_ms_ > fault_to_warn_of_ms) || missed_song_s_ > most_missed_song_s)
    warning_ = fault_;

  const HistoryMap& map = sensing.histories[side_];
  const HistoryTerms terms = history_.terms(level_.scale());
  cue_.is_faulty = fault_ != ElectrodeFault::none;
  // Steady noise must never sing, however strong it is.
  const bool is_earned = !cue_.is_faulty && heard_ms_ > first_verdict_ms && contracted_ms_ &&
                         heard_ms_ - *contracted_ms_ < history_edges_ms.back();
  cue_.loudness = is_earned ? map.loudness(terms) : 0;
  cue_.hz = sensing.pitch_from_history && map.pitch_weights != HistoryTerms{} ? map.hz(terms) : 0;
}

ElectrodeFault MuscleFollower::present_fault() const {
  if (electrode_.is_stuck()) return ElectrodeFault::stuck;
  if (electrode_.lone_hum() > 0) return ElectrodeFault::humming;
  return missed_song_s_ > most_missed_song_s ? ElectrodeFault::idle : ElectrodeFault::none;
}

/// A weak hum may lie over a muscle that has yet to work, so that warning ends when it does.
ElectrodeFault MuscleFollower::warning() const {
  const bool has_only_hummed = !contracted_ms_ && faulty_ms_ > fault_to_warn_of_ms;
  return warning_ == ElectrodeFault::none && has_only_hummed ? fault_ : warning_;
}

}  // namespace syrinx
