#include "analysis/report/noise_dose.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace syrinx {
namespace {

/// Of the first so many seconds of a noise, those in its bursts.
double sounding_s(double seconds, const VoiceSettings& settings) {
  const double burst_s = settings.mask_on_ms / 1000;
  const double cycle_s = burst_s + settings.mask_off_ms / 1000;
  const double cycles = std::floor(seconds / cycle_s);
  return cycles * burst_s + std::min(seconds - cycles * cycle_s, burst_s);
}

bool shares_loudspeaker(const ScannedRun& one, const ScannedRun& other) {
  const double output = one.settings.output;
  const double others = other.settings.output;
  return one.setup.clock == "card" && other.setup.clock == "card" && output != no_output &&
         others != no_output &&
         (output == others || output == every_output || others == every_output);
}

}  // namespace

void NoiseDose::on_line(const LogLine& line, const LocalTime& time, const ScannedRuns& runs) {
  if (!line.frame || line.run == 0) return;
  Source& source = sources_.try_emplace(line.run, Source{.counted = *line.frame}).first->second;
  if (line.as<event::FileBegan>() != nullptr || line.as<event::Rendition>() != nullptr)
    source.latest = std::max(source.latest, *line.frame);
  const auto* trial = line.as<event::Trial>();
  const auto* outlet = line.as<event::Outlet>();
  const bool ends_trial = line.as<event::TrialEnded>() != nullptr;
  const bool closes = line.as<event::Closing>() != nullptr || line.as<event::RunEnded>() != nullptr;
  if (trial == nullptr && outlet == nullptr && !ends_trial && !closes &&
      line.as<event::Changed>() == nullptr && line.setup() == nullptr)
    return;
  count_until(*line.frame, line.run, runs, time.date());
  if (trial != nullptr && trial->is_hit) source.trial_rms = trial->added.mask_rms;
  if (ends_trial) source.trial_rms = 0;
  if (outlet != nullptr) source.is_heard = outlet->unheard == Unheard::no;
  if (closes) source.is_heard = false;
}

void NoiseDose::on_record_end(const ScannedRuns& runs, const LocalTime& last) {
  for (const auto& [id, source] : sources_) count_until(source.latest, id, runs, last.date());
  sources_.clear();
}

void NoiseDose::count_until(Frame frame, RunId id, const ScannedRuns& runs, Date date) {
  Source& source = sources_.at(id);
  const auto run = runs.find(id);
  if (run == runs.end() || frame <= source.counted) return;
  const Frame from = std::exchange(source.counted, frame);
  const VoiceSettings& settings = run->second.settings;
  const double rms = std::min(settings.alteration().mask_rms + source.trial_rms, 1.0);
  if (rms == 0) source.began.reset();
  if (rms == 0 || !source.is_heard) return;
  const Frame began = *(source.began = source.began.value_or(from));
  const auto sounding_until = [&](Frame end) {
    return sounding_s(static_cast<double>(end - began) / run->second.setup.rate, settings);
  };
  for (const auto& [other_id, other] : runs) {
    if (other.experiment != nullptr && (other_id == id || shares_loudspeaker(run->second, other)))
      add_(*other.experiment, date, sounding_until(frame) - sounding_until(from), rms);
  }
}

}  // namespace syrinx
