// What a rehearsal's experiment did, for its report and its picture.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "analysis/plot/trials_figure.hpp"
#include "clients/cli/command_result.hpp"
#include "server/engine/event.hpp"
#include "server/experiment/experiment_watch.hpp"

namespace syrinx {

class RehearsalLog {
 public:
  /// It keeps every event only for JSON, and sound only for a picture.
  RehearsalLog(int rate, bool keeps_events, bool draws)
      : rate_(rate), keeps_events_(keeps_events), draws_(draws) {}

  void add_event(const Event& event);
  void add_sound(const Signal& input, std::span<const float> output);

  void describe_trials(Report& report) const;
  Json take_events() { return std::move(events_); }
  [[nodiscard]] const std::vector<TrialsFigure::Trial>& trials() const { return figure_.trials; }
  TrialsFigure take_figure();

 private:
  static constexpr double excerpt_s = 4;
  /// The picture shows the sound around the first event of the highest of these.
  enum class Interest : std::uint8_t { start, rendition, trial };

  void add_rendition(const event::Rendition& rendition, double time_s);
  void add_trial(const event::Trial& trial, double time_s);
  void show(Interest interest, double time_s);
  void cut_excerpt();

  int rate_;
  bool keeps_events_, draws_;
  Json events_ = Json::array();
  TrialsFigure figure_;
  std::string listed_;
  std::size_t catches_ = 0, judged_ = 0, masked_ = 0, own_sounds_ = 0;
  std::vector<double> loop_ms_;
  std::set<Rest> rests_;
  std::map<std::string, std::size_t> detected_;
  double limited_db_ = 0;
  ExperimentWatch watch_;
  std::string watch_warning_;

  Interest interest_ = Interest::start;
  double cut_at_s_ = excerpt_s;
  double input_rate_ = 0;
  std::deque<float> sung_, heard_;  ///< The last seconds.
};

}  // namespace syrinx
