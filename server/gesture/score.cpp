#include "server/gesture/score.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/stable_range.hpp"
#include "server/gesture/syllable_spans.hpp"

namespace syrinx {
namespace {

std::vector<Span> sounds_of(const std::vector<Posture>& song) {
  constexpr std::int64_t shortest_pause_ms = 3;
  std::vector<Span> sounds;
  for (std::int64_t ms = 0; ms < std::ssize(song); ++ms) {
    if (!sings(song[ms].gesture, 0) && !sings(song[ms].gesture, 1)) continue;
    if (sounds.empty() || ms >= sounds.back().last_ms + shortest_pause_ms)
      sounds.push_back({ms, ms});
    sounds.back().last_ms = ms + 1;
  }
  return sounds;
}

/// A fit copies the echoes that fill a recording's short gaps, so a dip parts syllables too.
std::vector<Score::Stretch> pauses_and_syllables(const Score::Part& song) {
  std::vector<float> powers(song.postures.size());
  std::ranges::transform(song.postures, powers.begin(), [&](const Posture& each) {
    const double rms = loudest_tone(each.gesture, song.voicing, default_output_rate).rms;
    return static_cast<float>(rms * rms);
  });
  const std::vector<float> envelope = smoothed(powers);
  std::vector<std::size_t> edges{0};
  for (const Span sound : sounds_of(song.postures)) {
    edges.push_back(sound.first_ms);
    const std::vector<Span> syllables = find_syllables(envelope, std::span(&sound, 1));
    for (std::size_t i = 1; i < syllables.size(); ++i) {
      edges.push_back(syllables[i - 1].last_ms);
      edges.push_back(syllables[i].first_ms);
    }
    edges.push_back(sound.last_ms);
  }
  edges.push_back(song.postures.size());
  std::vector<Score::Stretch> stretches(edges.size() - 1);
  for (std::size_t i = 0; i < stretches.size(); ++i)
    stretches[i] = {edges[i], edges[i + 1] - edges[i]};
  return stretches;
}

/// A source that sings at one end alone keeps its pitch, and fades.
Posture between(const Posture& one, const Posture& other, double way) {
  if (way == 0 || way == 1) return way == 0 ? one : other;
  const auto share = static_cast<float>(way);
  Posture mixed;
  for (std::size_t i = 0; i < mixed.shape.size(); ++i)
    mixed.shape[i] = std::lerp(one.shape[i], other.shape[i], share);
  for (std::size_t i = 0; i < control::count; ++i) {
    const bool is_left_to_voice = i >= control::cavity_hz && one.gesture[i] * other.gesture[i] == 0;
    mixed.gesture[i] =
        std::lerp(one.gesture[i], other.gesture[i], is_left_to_voice ? std::round(share) : share);
  }
  for (std::size_t source = 0; source < source_count; ++source) {
    const bool one_sings = sings(one.gesture, source);
    if (one_sings == sings(other.gesture, source)) continue;
    const Gesture& singing = one_sings ? one.gesture : other.gesture;
    for (const std::size_t i : {control::alpha(source), control::beta(source)})
      mixed.gesture[i] = singing[i];
    mixed.gesture[control::gain(source)] =
        singing[control::gain(source)] * (one_sings ? 1 - share : share);
  }
  return mixed;
}

}  // namespace

Score::Score(Part own, Part other) : model(own.voicing.model) {
  std::array cuts{pauses_and_syllables(own), pauses_and_syllables(other)};
  songs = {std::move(own.postures), std::move(other.postures)};
  pieces.resize(std::max(cuts[0].size(), cuts[1].size()));
  for (std::size_t song = 0; song < songs.size(); ++song) {
    cuts[song].insert(cuts[song].end() - 1, pieces.size() - cuts[song].size(), Stretch{});
    for (std::size_t i = 0; i < pieces.size(); ++i) pieces[i][song] = cuts[song][i];
    shapes_tract = shapes_tract || std::ranges::any_of(songs[song], [](const Posture& each) {
                     return each.shape != TractShape{};
                   });
  }
}

void Score::check_syllable(std::size_t number) const {
  if (number > syllables())
    throw BadInput("song_syllable: expected one of this song's {}, got {}", syllables(), number);
}

std::optional<Posture> ScoreCursor::next(SongControls controls) {
  if (score_->songs[1].empty()) controls.morph = 0;
  if (controls.at != sought_ || controls.syllable != syllable_)
    seek(controls);
  else if (length_ms_ > 0 && piece_ < score_->pieces.size())
    into_ms_ *= length_of(piece_, controls.morph) / length_ms_;
  if (!find_piece(controls)) return std::nullopt;
  Posture now = posture(controls.morph);
  into_ms_ += controls.tempo;
  const auto scale = [&](float& noise, double most) {
    noise = static_cast<float>(std::min(noise * controls.noise, most));
  };
  for (std::size_t source = 0; source < source_count; ++source)
    scale(now.gesture[control::noise(source)], highest_noise);
  scale(now.shape[breath_index], most_breath);
  return now;
}

std::pair<std::size_t, std::size_t> ScoreCursor::chosen(const SongControls& controls) const {
  if (controls.syllable == 0) return {0, score_->pieces.size()};
  if (controls.syllable > score_->syllables()) return {0, 0};
  return {2 * controls.syllable - 1, 2 * controls.syllable + 1};
}

double ScoreCursor::length_of(std::size_t piece, double morph) const {
  const std::array<Score::Stretch, 2>& both = score_->pieces[piece];
  return std::lerp(static_cast<double>(both[0].count), static_cast<double>(both[1].count), morph);
}

void ScoreCursor::seek(const SongControls& controls) {
  const auto [first, end] = chosen(controls);
  double whole_ms = 0;
  for (std::size_t piece = first; piece < end; ++piece)
    whole_ms += length_of(piece, controls.morph);
  sought_ = controls.at;
  syllable_ = controls.syllable;
  piece_ = first;
  into_ms_ = controls.at * std::max(whole_ms - 1, 0.0);
}

bool ScoreCursor::find_piece(const SongControls& controls) {
  constexpr std::size_t most_laps = 16;  // A loop of next to nothing must not hold up the engine.
  const auto [first, end] = chosen(controls);
  for (std::size_t passed = 0; passed < most_laps * (end - first); ++passed) {
    if (piece_ >= end && !controls.loops) return false;
    if (piece_ >= end) piece_ = first;
    length_ms_ = length_of(piece_, controls.morph);
    if (into_ms_ < length_ms_) return true;
    into_ms_ -= length_ms_;
    ++piece_;
  }
  return false;
}

/// A syllable that only one song has grows out of silence.
Posture ScoreCursor::posture(double morph) const {
  std::array<Posture, 2> ends;
  const std::array<Score::Stretch, 2>& both = score_->pieces[piece_];
  for (std::size_t song = 0; song < ends.size(); ++song) {
    const auto [first, count] = both[song];
    if (count == 0) continue;
    const double place = into_ms_ * static_cast<double>(count) / length_ms_;
    const std::size_t before = std::min(static_cast<std::size_t>(place), count - 1);
    const std::vector<Posture>& postures = score_->songs[song];
    ends[song] =
        between(postures[first + before], postures[first + std::min(before + 1, count - 1)],
                place - static_cast<double>(before));
  }
  if (both[0].count == 0) ends[0].shape = ends[1].shape;
  if (both[1].count == 0) ends[1].shape = ends[0].shape;
  return between(ends[0], ends[1], morph);
}

}  // namespace syrinx
