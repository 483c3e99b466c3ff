// Finds each trial's noise or stimulus again in the microphone, and so knows the loop. Between
// trials it tries whatever else the voice plays. It is not for the integrator thread.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "server/experiment/own_sound.hpp"
#include "server/experiment/trial_event.hpp"

namespace syrinx {

/// What it finds depends on the samples alone, and not on when it is asked.
class LoopMeter {
 public:
  /// Whoever wants its readings to act at a known frame must ask at each multiple of this.
  static constexpr double step_ms = 10;

  struct Reading {
    Frame at = 0;
    std::optional<Loop> loop{};  ///< If it is news.
    std::optional<event::TrialHeard> trial{};
    Frame played_at = 0;
    std::vector<float> played{};  ///< Of that trial.
  };

  explicit LoopMeter(double rate) : rate_(rate) {}

  /// Frames of what was played and what was heard.
  void add(Frame first, std::span<const float> pairs);
  void add(Frame at, const event::Trial& trial);
  void end_trial(Frame at);
  /// Empty when no more is due.
  std::optional<Reading> next();

  /// Whether its microphone has what another voice played at that frame. It cannot tell, and says
  /// no, if it played something itself.
  [[nodiscard]] bool has_heard(std::span<const float> played, Frame first) const;

 private:
  enum class Sound : std::uint8_t { noise, stimulus, unknown };
  struct Search {
    Frame first, last;  ///< Of what was played.
    Frame longest_lag;
    Sound sound;
    std::int64_t trial = 0;

    [[nodiscard]] Frame due() const { return last + longest_lag; }
  };
  struct Stretch {
    Frame first;
    std::vector<float> played, heard;
  };

  [[nodiscard]] Frame frames(double ms) const;
  [[nodiscard]] std::vector<float> part_of(const std::vector<float>& ring, Frame first,
                                           Frame last) const;
  [[nodiscard]] Stretch loudest_stretch(const Search& search) const;
  void plan(const Search& search);
  void measure(const Search& search, const Stretch& stretch, Reading& reading);
  [[nodiscard]] bool is_confirmed(const Loop& loop, const Search& search);
  void guess(const Stretch& stretch, bool is_noise);

  double rate_;
  std::vector<float> played_, heard_;  ///< Rings, by frame. Empty until there is a microphone.
  Frame now_ = 0, next_try_ = 0;
  Frame played_until_ = 0;       ///< It has been silent since.
  std::deque<Search> searches_;  ///< The first to be due comes first.

  std::optional<Loop> loop_;
  bool is_exact_ = false;
  int absences_ = 0;
  std::optional<double> unconfirmed_ms_;
  Frame altered_until_ = 0;
};

}  // namespace syrinx
