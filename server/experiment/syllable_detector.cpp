#include "server/experiment/syllable_detector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/dsp/decibels.hpp"
#include "server/dsp/frames.hpp"

namespace syrinx {
namespace {

constexpr float firing_chance = 0.7F;
/// After a detection it waits until no kind has been likely for this long, and at least
/// `resting_hops`.
constexpr int unlikely_hops = 3;
constexpr float unlikely_chance = 0.25F;
constexpr int resting_hops = 10;
/// What is unlike its kind's examples is looked at in so many hops, in case the network was early.
constexpr int most_refusals = 3;

/// A syllable that is further under its kind's usual level is some other bird's. Near that limit,
/// the syllables just before it count too, since one varies by more than a song does.
constexpr float faintest_db = -13, doubtful_db = 4;
constexpr int song_hops = 200;

/// A rise of 4 dB wakes it, for longer than any kind's moment. Asleep, it takes one spectrum in so
/// many.
constexpr float least_stir = 2.5F;
constexpr float least_loud_level = 0.25F;  ///< 15 dB under the usual, at which it never sleeps.
constexpr int waking_hops = 130;
constexpr Frame sleeping_stride = 8;

constexpr std::size_t kept_hops = detector_past_hops + 1;

}  // namespace

SyllableDetector::SyllableDetector(const DetectorModel& model, double rate)
    : model_(&model),
      hop_(frames_in_ms(detector_hop_ms, rate)),
      analyser_(rate),
      samples_(analyser_.window()),
      past_(2 * kept_hops),
      powers_(2 * kept_hops),
      network_(model),
      chances_(model.kinds.size()),
      last_chances_(chances_) {}

void SyllableDetector::restart() {
  for (std::size_t i = 0; i < analyser_.window(); ++i) samples_.push(0);
  std::ranges::fill(past_, HopLevels());
  std::ranges::fill(last_chances_, 0);
  std::ranges::fill(powers_, SongBands{});
  energies_ = {};
  has_skipped_ = false;
  hops_to_wait_ = refusals_ = song_hops_left_ = awake_hops_ = 0;
}

void SyllableDetector::hear(std::span<const float> samples) { samples_.push(samples); }

/// The difference of two near samples leaves out the rumble, which is never steady.
bool SyllableDetector::has_stirred() {
  const std::size_t lag = analyser_.window() / 96 + 1;
  const std::span now = samples_.last(analyser_.window() / 2);
  const std::span before = samples_.last(now.size(), lag);
  std::array<float, 4> sums{};
  for (std::size_t i = 0; i + sums.size() <= now.size(); i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += (now[i + k] - before[i + k]) * (now[i + k] - before[i + k]);
  }
  const float energy = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  energies_[energy_count_++ % energies_.size()] = energy;
  return energy > least_stir * std::ranges::min(energies_);
}

void SyllableDetector::analyse(bool afresh) {
  const std::size_t newest = oldest_ + kept_hops - 1;
  powers_[oldest_] = afresh ? analyser_(samples_.last(analyser_.window())) : powers_[newest];
  past_[oldest_] = afresh ? HopLevels(powers_[oldest_], model_->usual_power) : past_[newest];
  powers_[newest + 1] = powers_[oldest_];
  past_[newest + 1] = past_[oldest_];
  oldest_ = (oldest_ + 1) % kept_hops;
}

void SyllableDetector::take_chances(std::size_t age, std::span<float> chances) {
  make_detector_input(std::span(past_).subspan(oldest_ + 1 - age, detector_past_hops),
                      network_.input());
  std::ranges::copy(network_.run().first(chances.size()), chances.begin());
}

/// Two hops must agree, since a knock can pass for a syllable in one. So the hop after an unlikely
/// one cannot fire, and the network need run for it only if the next is likely.
SyllableDetector::Detection SyllableDetector::likeliest() {
  const auto is_unlikely = [](std::span<const float> chances) {
    return std::ranges::all_of(chances,
                               [](float chance) { return (chance + 1) / 2 <= firing_chance; });
  };
  Detection best{0, 0, 0};
  const bool had_skipped = has_skipped_;
  has_skipped_ = !had_skipped && hops_to_wait_ == 0 && is_unlikely(last_chances_);
  if (has_skipped_) return best;
  take_chances(0, chances_);
  if (had_skipped && !is_unlikely(chances_)) take_chances(1, last_chances_);
  for (std::size_t kind = 0; kind < chances_.size(); ++kind) {
    const float mean = (chances_[kind] + last_chances_[kind]) / 2;
    if (mean > best.score) best = {kind, mean, 0};
  }
  std::swap(chances_, last_chances_);
  return best;
}

std::optional<SyllableDetector::Detection> SyllableDetector::decide(Frame now) {
  const bool is_loud = past_[oldest_ + kept_hops - 1].whole > least_loud_level;
  awake_hops_ = has_stirred() || is_loud ? waking_hops : std::max(awake_hops_ - 1, 0);
  analyse(awake_hops_ > 0 || now / hop_ % sleeping_stride == 0);
  song_hops_left_ = std::max(song_hops_left_ - 1, 0);
  if (awake_hops_ == 0) {
    std::ranges::fill(last_chances_, 0);
    hops_to_wait_ = refusals_ = 0;
    has_skipped_ = false;
    return std::nullopt;
  }
  // So soon after a detection, no chance has any effect.
  if (hops_to_wait_ > unlikely_hops + 1) {
    --hops_to_wait_;
    return std::nullopt;
  }
  Detection best = likeliest();
  if (hops_to_wait_ > 0) {
    hops_to_wait_ = std::max(hops_to_wait_ - 1, best.score > unlikely_chance ? unlikely_hops : 0);
    return std::nullopt;
  }
  refusals_ = best.score > firing_chance ? refusals_ + 1 : 0;
  if (refusals_ == 0 || refusals_ > most_refusals) return std::nullopt;
  const DetectorModel::Kind& kind = model_->kinds[best.kind];
  const Opening opening({&powers_[oldest_ + 1], detector_past_hops}, kind.moment_ms);
  const bool checks = !kind.examples.empty();
  if (checks && opening.unlikeness(kind.examples) > kind.tolerance) return std::nullopt;
  refusals_ = 0;
  hops_to_wait_ = resting_hops;
  if (checks && !is_loud_enough(power_db(opening.power() / kind.power))) return std::nullopt;
  best.level_db = power_db(opening.power());
  return best;
}

bool SyllableDetector::is_loud_enough(float db_from_usual) {
  const bool follows_song = std::exchange(song_hops_left_, song_hops) > 0;
  song_db_ = follows_song ? std::lerp(song_db_, db_from_usual, 0.3F) : db_from_usual;
  return std::clamp(song_db_, db_from_usual - doubtful_db, db_from_usual + doubtful_db) >
         faintest_db;
}

void DetectorRun::hear(std::span<const float> samples) {
  while (!samples.empty()) {
    const auto count =
        std::min<std::size_t>(samples.size(), detector_.hop() - now_ % detector_.hop());
    detector_.hear(samples.first(count));
    samples = samples.subspan(count);
    now_ += static_cast<Frame>(count);
    if (now_ % detector_.hop() != 0) continue;
    if (const auto found = detector_.decide(now_)) detections_.push_back({*found, now_});
  }
}

}  // namespace syrinx
