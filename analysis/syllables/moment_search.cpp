#include "analysis/syllables/moment_search.hpp"

#include <algorithm>
#include <array>

namespace syrinx {
namespace {

/// Later is surer, but leaves less of the syllable to act on.
constexpr std::array moments_ms{14.0, 20.0, 28.0};

/// The bird's own song, backwards or at another speed, stands in for a neighbour of its species.
struct Decoy {
  bool is_backwards;
  double speed;
};
constexpr std::array<Decoy, 5> decoys{
    {{true, 1}, {true, 1.25}, {true, 0.8}, {false, 1.25}, {false, 0.8}}};
constexpr std::size_t most_decoy_songs = 12;

/// Within one mistake in 200 renditions, and one decoy in 20. A kind that takes many decoys for
/// itself is a common sound, of which the detector had better hear all that it can.
bool is_as_good(const KindTest& test, const KindTest& other) {
  return test.mistakes <= other.mistakes + test.renditions / 200 &&
         test.decoy_share <= std::min(other.decoy_share + 0.05, 0.15);
}

std::vector<TriggerTime> triggers_in(std::span<const float> sound, const DetectorModel& model,
                                     double speed = 1) {
  DetectorRun run(model, speed * training_rate);
  run.hear(sound);
  return trigger_times(run, model, speed * training_rate);
}

void test_on_decoys(const DetectorModel& model, std::span<const LabelledSong> songs,
                    KindTests& tests) {
  std::map<std::string, double> renditions;
  std::map<std::string, double> triggers;
  for (const LabelledSong& song : songs) {
    for (const Label& label : song.labels) renditions[label.name] += decoys.size();
    const std::vector<float> backwards(song.samples.rbegin(), song.samples.rend());
    for (const Decoy& decoy : decoys) {
      const std::vector<float>& sound = decoy.is_backwards ? backwards : song.samples;
      for (const TriggerTime& each : triggers_in(sound, model, decoy.speed)) ++triggers[each.label];
    }
  }
  for (auto& [label, test] : tests)
    test.decoy_share = triggers[label] / std::max(renditions[label], 1.0);
}

}  // namespace

KindTests test_kinds(const DetectorModel& model, std::span<const LabelledSong> songs,
                     std::size_t aside, std::span<const LabelledSong> others) {
  std::map<std::string, KindScore> scores;
  for (const LabelledSong& song : songs.last(aside))
    score_triggers(song.labels, triggers_in(song.samples, model), scores);
  KindTests tests;
  for (const DetectorModel::Kind& kind : model.kinds) tests[kind.label].aside = scores[kind.label];
  for (const LabelledSong& song : songs.first(songs.size() - aside))
    score_triggers(song.labels, triggers_in(song.samples, model), scores);
  for (const LabelledSong& other : others) {
    for (const TriggerTime& each : triggers_in(other.samples, model))
      ++tests[each.label].other_triggers;
  }
  for (auto& [label, test] : tests) {
    const KindScore& score = scores[label];
    test.renditions = score.renditions;
    test.mistakes =
        score.renditions - score.after_ms.size() + score.false_triggers + test.other_triggers;
  }
  test_on_decoys(model, songs.last(std::min(songs.size(), most_decoy_songs)), tests);
  return tests;
}

MomentSearch::MomentSearch(DetectorModel& model, std::map<std::string, double> latest_ms)
    : model_(model), latest_ms_(std::move(latest_ms)) {
  for (DetectorModel::Kind& kind : model_.kinds) {
    if (latest_ms_.contains(kind.label))
      kind.moment_ms = std::min(moments_ms.front(), latest_ms_[kind.label]);
  }
}

bool MomentSearch::try_later(const KindTests& tests) {
  bool has_moved = false;
  for (DetectorModel::Kind& kind : model_.kinds) {
    const KindTest& test = tried_[kind.label][kind.moment_ms] = tests.at(kind.label);
    const auto* next = std::ranges::upper_bound(moments_ms, kind.moment_ms);
    if (!latest_ms_.contains(kind.label) || next == moments_ms.end() || is_as_good(test, {}))
      continue;
    const double later_ms = std::min(*next, latest_ms_[kind.label]);
    has_moved = has_moved || later_ms > kind.moment_ms;
    kind.moment_ms = later_ms;
  }
  return has_moved;
}

KindTests MomentSearch::settle() {
  KindTests chosen;
  for (DetectorModel::Kind& kind : model_.kinds) {
    const std::map<double, KindTest>& tried = tried_[kind.label];
    const auto latest = std::prev(tried.end());
    const auto earliest = std::find_if(tried.begin(), latest, [latest](const auto& each) {
      return is_as_good(each.second, latest->second);
    });
    kind.moment_ms = earliest->first;
    chosen[kind.label] = earliest->second;
  }
  return chosen;
}

}  // namespace syrinx
