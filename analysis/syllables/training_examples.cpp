#include "analysis/syllables/training_examples.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/syllables/strangers.hpp"
#include "server/dsp/decibels.hpp"
#include "server/dsp/filters.hpp"
#include "server/dsp/sample_history.hpp"

namespace syrinx {
namespace {

constexpr double hop_s = detector_hop_ms / 1000;
constexpr double lead_s = detector_past_hops * hop_s;
constexpr double excerpt_s = 1.5;

constexpr double widest_gain_db = 14;
constexpr double widest_pitch_cents = 250;
/// The bird's own song is a stranger's when it is so far out of tune.
constexpr double nearest_stranger_cents = 600, furthest_stranger_cents = 1200;
constexpr double others_share = 0.25, transposed_share = 0.1;
constexpr double widest_tempo_change = 0.04;

/// A kind is to be named from its moment on for this long, and either answer will do for a while
/// after. It is taught a little early, since the detector waits until it is sure.
constexpr double naming_s = 0.014, leniency_s = 0.006, earliness_s = 0.003;

std::size_t samples_in(double seconds) { return static_cast<std::size_t>(seconds * training_rate); }

/// Of the hops that are so late for a syllable's moment, the share that become examples.
double share_wanted_at(double late_s) {
  if (late_s > naming_s) return 0;
  return std::abs(late_s) < 2 * hop_s ? 1 : 0.5;
}

}  // namespace

ExampleSource::ExampleSource(std::span<const LabelledSong> songs,
                             std::span<const LabelledSong> others, const DetectorModel& model,
                             Draws& draws)
    : songs_(songs),
      others_(others),
      model_(model),
      draws_(draws),
      onsets_by_kind_(model.kinds.size()),
      white_(samples_in(8 * excerpt_s)) {
  for (const LabelledSong& song : songs) {
    for (const Label& label : song.labels) {
      if (label.name == unknown_label) continue;
      onsets_.push_back({&song, label.onset_s});
      if (const auto kind = model.find(label.name))
        onsets_by_kind_[*kind].push_back(onsets_.back());
    }
  }
  std::erase_if(onsets_by_kind_, [](const std::vector<Place>& places) { return places.empty(); });
  for (float& sample : white_)
    sample = static_cast<float>(draws.between(-std::numbers::sqrt3, std::numbers::sqrt3));
}

void ExampleSource::make(std::size_t count, std::vector<TrainingExample>& examples) {
  examples.clear();
  while (examples.size() < count) {
    const bool is_other = draws_.with_chance(others_share);
    LabelledSong song = is_other ? excerpt_of_others() : excerpt();
    double cents = (draws_.between(-1, 1) + draws_.between(-1, 1)) * widest_pitch_cents / 2;
    if (!is_other && draws_.with_chance(transposed_share)) {
      song.labels.clear();
      cents = std::copysign(draws_.between(nearest_stranger_cents, furthest_stranger_cents), cents);
    }
    add_disturbances(song);
    take_examples(song, cents, examples);
  }
}

/// Of the user's, the louder of two places is taken, since most of a cage's day is silence.
LabelledSong ExampleSource::excerpt_of_others() {
  if (others_.empty() || draws_.with_chance(0.4)) {
    LabelledSong song{
        strangers_sound(lead_s + excerpt_s, training_rate, model_.usual_power, draws_), {}};
    song.samples.resize(samples_in(lead_s + excerpt_s));
    // Over the quiet of the bird's own cage, or near it.
    add_noise(song.samples, model_.usual_power * draws_.scale_between(1e-5, 3e-3), INFINITY);
    return song;
  }
  std::array<LabelledSong, 2> two;
  for (LabelledSong& each : two) {
    const LabelledSong& other = others_[draws_.below(others_.size())];
    append({&other, draws_.between(0, std::max(other.seconds() - excerpt_s, 0.0)) - lead_s},
           lead_s + excerpt_s, each);
  }
  return std::move(
      two[dot(two[0].samples, two[0].samples) > dot(two[1].samples, two[1].samples) ? 0 : 1]);
}

/// Rare kinds get more than their share, and so does whatever else the microphone heard.
ExampleSource::Place ExampleSource::any_place() {
  if (draws_.with_chance(0.3)) {
    const LabelledSong& song = songs_[draws_.below(songs_.size())];
    return {&song, draws_.between(0, song.seconds())};
  }
  const std::vector<Place>& places =
      draws_.with_chance(0.5) ? onsets_ : onsets_by_kind_[draws_.below(onsets_by_kind_.size())];
  return places[draws_.below(places.size())];
}

/// Some are spliced just ahead of onsets, or after a silence, so that the order of syllables is a
/// hint and no more.
LabelledSong ExampleSource::excerpt() {
  LabelledSong song;
  Place place = any_place();
  place.time_s -= lead_s + draws_.between(0, excerpt_s / 2);
  if (!draws_.with_chance(0.15)) {
    append(place, lead_s + excerpt_s, song);
    return song;
  }
  constexpr double gap_s = 0.004;
  while (song.seconds() < lead_s + excerpt_s) {
    const double earliest_s = place.time_s + draws_.between(0.1, 0.5);
    const auto next = std::ranges::lower_bound(place.song->labels, earliest_s, {}, &Label::onset_s);
    const double end_s = next == place.song->labels.end() ? INFINITY : next->onset_s - gap_s;
    append(place, std::min(end_s - place.time_s, excerpt_s), song);
    if (draws_.with_chance(0.2)) song.samples.resize(song.samples.size() + samples_in(lead_s));
    place = onsets_[draws_.below(onsets_.size())];
    place.time_s -= gap_s;
  }
  return song;
}

void ExampleSource::append(Place from, double seconds, LabelledSong& to) {
  const double shift_s = to.seconds() - from.time_s;
  for (const Label& label : from.song->labels) {
    if (label.onset_s >= from.time_s && label.onset_s < from.time_s + seconds)
      to.labels.push_back({label.onset_s + shift_s, label.offset_s + shift_s, label.name});
  }
  const std::vector<float>& samples = from.song->samples;
  const std::int64_t first = std::llround(from.time_s * training_rate);
  for (std::int64_t i = first; i < first + std::llround(seconds * training_rate); ++i)
    to.samples.push_back(i >= 0 && i < std::ssize(samples) ? samples[i] : 0);
}

/// Of any colour from white to brown.
void ExampleSource::add_noise(std::span<float> sound, double power, double decay_s) {
  const auto step =
      static_cast<float>(draws_.with_chance(0.5) ? 1 : std::exp(draws_.between(-3, 0)));
  const auto decay = static_cast<float>(1 - smoothing_step(decay_s, training_rate));
  auto gain = static_cast<float>(std::sqrt(power * (2 - step) / step));
  const float* white = &white_[draws_.below(white_.size() - sound.size())];
  float coloured = 0;
  for (float& sample : sound) {
    coloured += step * (*white++ - coloured);
    sample += (gain *= decay) * coloured;
  }
}

void ExampleSource::add_disturbances(LabelledSong& song) {
  const auto power = [this](double least_db, double most_db) {
    return model_.usual_power *
           from_power_db(static_cast<float>(draws_.between(least_db, most_db)));
  };
  const auto part = [&song](double from_s, double seconds) {
    const std::span later =
        std::span(song.samples)
            .subspan(std::min(samples_in(std::max(from_s, 0.0)), song.samples.size()));
    return later.first(std::min(samples_in(seconds), later.size()));
  };
  if (draws_.with_chance(0.5)) add_noise(song.samples, power(-40, -10), INFINITY);
  // Knocks and wings.
  for (int i = 0; i < 3 && draws_.with_chance(0.4); ++i)
    add_noise(part(draws_.between(0, song.seconds()), 0.1), power(-20, 10),
              draws_.between(0.002, 0.02));
  // A trial's noise, and its echo. What begins under it cannot be known.
  for (int i = 0; i < 3 && !song.labels.empty() && draws_.with_chance(0.4); ++i) {
    const double from_s =
        song.labels[draws_.below(song.labels.size())].onset_s + draws_.between(0.015, 0.08);
    const double seconds = draws_.between(0.02, 0.1);
    const double loudness = power(-5, 20);
    add_noise(part(from_s, seconds), loudness, INFINITY);
    add_noise(part(from_s + seconds, 0.05), loudness / 10, draws_.between(0.001, 0.006));
    std::erase_if(song.labels, [&](const Label& label) {
      return label.onset_s > from_s - 0.01 && label.onset_s < from_s + seconds - 0.015;
    });
  }
}

namespace {

/// Most of a song is plainly no moment of any kind, and little of that need be shown.
double share_wanted_elsewhere(const std::vector<HopLevels>& past) {
  return past.back().whole > past[past.size() - 16].whole + 0.15 ? 0.5 : 0.06;
}

bool has_just_begun(const Label& label, double time_s) {
  return label.onset_s <= time_s && time_s - label.onset_s <= 2 * longest_moment_ms / 1000;
}

}  // namespace

void ExampleSource::take_examples(const LabelledSong& song, double cents,
                                  std::vector<TrainingExample>& examples) {
  BandAnalyser analyser(training_rate, std::exp2(cents / 1200));
  const float usual_power =
      model_.usual_power *
      from_power_db(static_cast<float>(draws_.between(-1, 1) * widest_gain_db));
  const double tempo = 1 + draws_.between(-1, 1) * widest_tempo_change;
  std::vector<HopLevels> past;
  const double first_s = BandAnalyser::window_s + draws_.between(0, hop_s);
  for (int hop = 0; first_s + hop * tempo * hop_s < song.seconds(); ++hop) {
    const double time_s = first_s + hop * tempo * hop_s;
    const std::span window =
        std::span(song.samples).first(samples_in(time_s)).last(analyser.window());
    past.emplace_back(analyser(window), usual_power);
    if (past.size() < detector_past_hops) continue;

    double wanted = share_wanted_elsewhere(past);
    std::size_t kind = 0;
    double chance = 0;
    for (const Label& label : song.labels) {
      if (!has_just_begun(label, time_s)) continue;
      if (label.name == unknown_label && time_s < label.offset_s + leniency_s) wanted = 0;
      const std::optional<std::size_t> own = model_.find(label.name);
      if (!own) continue;
      const double late_s =
          (time_s - label.onset_s) / tempo - model_.kinds[*own].moment_ms / 1000 + earliness_s;
      if (late_s < -naming_s || late_s > 2 * naming_s + leniency_s) continue;
      if (late_s > naming_s + leniency_s) {
        wanted = std::max(wanted, 0.25);
        continue;
      }
      wanted = share_wanted_at(late_s);
      kind = *own;
      chance = std::clamp(0.5 + late_s / (2 * hop_s), 0.0, 1.0);
      break;
    }
    if (!draws_.with_chance(wanted)) continue;
    TrainingExample& example =
        examples.emplace_back(TrainingExample{{}, kind, static_cast<float>(chance)});
    make_detector_input(std::span(past).last(detector_past_hops), example.input);
  }
}

}  // namespace syrinx
