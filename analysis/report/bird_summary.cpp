#include "analysis/report/bird_summary.hpp"

#include <fmt/chrono.h>

#include "server/dsp/chance.hpp"

namespace syrinx {

void SyllableSummary::Examples::offer(const Rendition& rendition) {
  if (!rendition.sung && !rendition.heard) return;
  ++offered;
  const auto place = static_cast<std::size_t>(chance(1, offered) * static_cast<double>(offered));
  if (kept.size() < most)
    kept.push_back(rendition);
  else if (place < most)
    kept[place] = rendition;
}

std::string SyllableKey::title() const {
  if (label.empty()) return "The target";
  if (is_bystander) return fmt::format("Syllable {}", label);
  return fmt::format("Syllable {}, the target of trigger {}", label, trigger);
}

void BirdSummaries::on_rendition(const Rendition& rendition) {
  BirdSummary& bird = birds_[rendition.bird];
  BirdSummary::Day& today = bird.days[rendition.time.local_day];
  ++bird.renditions;
  if (std::exchange(bird.last_bout, rendition.bout) != rendition.bout)
    ++today.songs;
  else if (!rendition.label.empty())
    ++bird.transitions[rendition.phase][bird.last_label][rendition.label];
  bird.last_label = rendition.label;

  SyllableSummary& syllable =
      bird.syllables[{rendition.trigger == 0, rendition.label, rendition.trigger}];
  SyllableSummary::Day& day = syllable.days[rendition.time.local_day];
  ++day.renditions;
  day.met += rendition.met ? 1 : 0;
  day.hits += rendition.is_hit ? 1 : 0;
  day.catches += rendition.is_catch ? 1 : 0;
  day.thresholds += rendition.threshold_hz > 0 ? 1 : 0;
  day.threshold_sum_hz += rendition.threshold_hz;
  syllable.pitches.add(rendition);
  if (rendition.is_catch) syllable.catch_pitches.add(rendition);
  if (rendition.is_hit) syllable.hits.offer(rendition);
  if (rendition.trigger > 0 && !rendition.met) syllable.misses.offer(rendition);
}

void BirdSummaries::on_trial(const Trial& trial) {
  BirdSummary& bird = birds_[trial.start.bird];
  BirdSummary::Day& day = bird.days[trial.start.time.local_day];
  const double mask_rms = trial.start.applied.mask_rms;
  const double noise_s = mask_rms > 0 ? trial.seconds.value_or(0) : 0;
  ++bird.trials;
  ++day.trials;
  day.hits += trial.start.is_hit ? 1 : 0;
  day.noise_s += noise_s;
  day.noise_energy += mask_rms * mask_rms * noise_s;
  day.stimulus_s += trial.stimulus_s;
}

std::string date_text(std::chrono::sys_days day) {
  return fmt::format("{:%F}", fmt::gmtime(std::chrono::system_clock::to_time_t(day)));
}

}  // namespace syrinx
