#include "analysis/syllables/detector_training.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/measure/statistics.hpp"
#include "analysis/syllables/edge_level.hpp"
#include "analysis/syllables/kind_examples.hpp"
#include "analysis/syllables/moment_search.hpp"
#include "analysis/syllables/network_trainer.hpp"
#include "analysis/syllables/unnamed_syllables.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

constexpr double earliest_usual_moment_ms = 10;

constexpr std::size_t examples_per_round = 8192;
constexpr double rounds_before_test = 50, rounds_at_later_moments = 20, rounds_after_test = 30;
constexpr double most_rounds = rounds_before_test + 2 * rounds_at_later_moments + rounds_after_test;
constexpr double highest_learning_rate = 0.003;
constexpr std::size_t one_aside_in = 5;

/// `latest_ms` gets the kinds whose moment the plan leaves free.
DetectorModel untrained_model(std::span<const LabelledSong> songs, const TrainingPlan& plan,
                              std::map<std::string, std::size_t>& examples,
                              std::map<std::string, double>& latest_ms) {
  std::map<std::string, std::vector<double>> lengths_ms;
  std::vector<float> powers;
  for (const LabelledSong& song : songs) {
    for (const Label& label : song.labels) {
      if (label.name == no_label || label.name == unknown_label) continue;
      ++examples[label.name];
      lengths_ms[label.name].push_back(1000 * (label.offset_s - label.onset_s));
      const auto at = [&](double time_s) {
        return std::min(static_cast<std::size_t>(time_s * training_rate), song.samples.size());
      };
      const std::span sound =
          std::span(song.samples).first(at(label.offset_s)).subspan(at(label.onset_s));
      powers.push_back(dot(sound, sound) / static_cast<float>(sound.size() + 1));
    }
  }
  for (const auto& [label, moment] : plan.kinds) {
    if (!examples.contains(label) || examples[label] < least_examples)
      throw BadInput("expected {} syllables or more with the label '{}'", least_examples,
                     printable(label));
  }
  DetectorModel model;
  for (const auto& [label, lengths] : lengths_ms) {
    const auto chosen = plan.kinds.find(label);
    const bool is_chosen = chosen != plan.kinds.end();
    if (lengths.size() < least_examples || (!plan.kinds.empty() && !is_chosen)) continue;
    const std::optional<double> moment_ms =
        is_chosen && chosen->second ? chosen->second : plan.moment_ms;
    model.kinds.push_back({label, moment_ms.value_or(0)});
    if (!moment_ms)
      latest_ms[label] = std::max(std::floor(quantile(lengths, 0.1)), earliest_usual_moment_ms);
  }
  if (model.kinds.empty())
    throw BadInput("expected a label that {} syllables or more have", least_examples);
  model.usual_power = static_cast<float>(quantile(powers, 0.5));
  if (model.usual_power < 1e-12F)
    throw BadInput("the labelled syllables are silent; is the song on another --channel?");
  return model;
}

/// So that a part of one long recording can be kept aside too.
void halve_longest(std::vector<LabelledSong>& songs) {
  LabelledSong& first = *std::ranges::max_element(
      songs, {}, [](const LabelledSong& song) { return song.labels.size(); });
  const auto middle = first.labels.begin() + std::ssize(first.labels) / 2;
  if (middle == first.labels.begin()) return;
  const double cut_s =
      std::min((std::prev(middle)->offset_s + middle->onset_s) / 2, first.seconds());
  const auto cut = first.samples.begin() + static_cast<std::ptrdiff_t>(cut_s * training_rate);
  LabelledSong second{{cut, first.samples.end()}, {}};
  for (const Label& label : std::span(middle, first.labels.end()))
    second.labels.push_back(
        {std::max(label.onset_s - cut_s, 0.0), label.offset_s - cut_s, label.name});
  first.samples.erase(cut, first.samples.end());
  first.labels.erase(middle, first.labels.end());
  songs.push_back(std::move(second));
}

/// Moves them to the end, and returns how many they are.
std::size_t keep_aside(std::vector<LabelledSong>& songs, const DetectorModel& model) {
  for (std::size_t count = songs.size(); count < one_aside_in; ++count) halve_longest(songs);
  const std::size_t aside = songs.size() / one_aside_in;
  for (std::size_t i = 0; i < aside; ++i)
    std::swap(songs[i * (one_aside_in - 1) + 2], songs[songs.size() - 1 - i]);
  const auto has_a_kind = [&](const LabelledSong& song) {
    return std::ranges::any_of(
        song.labels, [&](const Label& label) { return model.find(label.name).has_value(); });
  };
  return std::ranges::any_of(std::span(songs).first(songs.size() - aside), has_a_kind) ? aside : 0;
}

/// Likewise. Long ones are cut up first, so that each has a like chance.
std::size_t keep_others_aside(std::vector<LabelledSong>& others) {
  constexpr auto longest = static_cast<std::size_t>(20 * training_rate);
  std::size_t total = 0;
  for (const LabelledSong& other : others) total += other.samples.size();
  const std::size_t length = std::clamp<std::size_t>(total / one_aside_in, longest / 10, longest);
  std::array<std::vector<LabelledSong>, 2> parts;
  for (LabelledSong& other : others) {
    const std::vector<float> samples = std::move(other.samples);
    for (std::size_t first = 0; first < samples.size(); first += length) {
      const std::span part =
          std::span(samples).subspan(first, std::min(length, samples.size() - first));
      parts[(parts[0].size() + parts[1].size()) % one_aside_in == 2 ? 1 : 0].push_back(
          {{part.begin(), part.end()}, {}});
    }
  }
  others = std::move(parts[0]);
  std::ranges::move(parts[1], std::back_inserter(others));
  return parts[1].size();
}

}  // namespace

/// It learns from four fifths of the songs, is tested on the rest, chooses the moments, and then
/// learns from them all.
TrainedDetector train_detector(std::vector<LabelledSong> songs, std::vector<LabelledSong> others,
                               const TrainingPlan& plan,
                               const std::function<void(double)>& progress) {
  TrainedDetector result;
  std::map<std::string, double> latest_ms;
  DetectorModel& model = result.model = untrained_model(songs, plan, result.examples, latest_ms);
  MomentSearch moments(model, std::move(latest_ms));
  result.unnamed = mark_unnamed_syllables(songs, model);
  const std::size_t aside = keep_aside(songs, model);
  const std::size_t others_aside = keep_others_aside(others);
  Draws draws(plan.seed);
  NetworkTrainer trainer(model.kinds.size(), draws);
  std::vector<TrainingExample> examples;
  double done = 0;
  const auto learn = [&](std::span<const LabelledSong> from, std::span<const LabelledSong> against,
                         double usual_rounds, double highest_rate) {
    choose_examples(from, model, draws);
    ExampleSource source(from, against, model, draws);
    const double rounds = std::ceil(usual_rounds * plan.effort);
    for (int round = 0; round < rounds; ++round) {
      source.make(examples_per_round, examples);
      const double rate = highest_rate * (1 + std::cos(std::numbers::pi * round / rounds)) / 2;
      trainer.train(examples, static_cast<float>(rate));
      done += usual_rounds / rounds;
      if (progress) progress(std::min(done / most_rounds, 1.0));
    }
    model.layers = trainer.layers();
  };

  const auto learn_and_test = [&](double rounds, double highest_rate) {
    learn(std::span(songs).first(songs.size() - aside),
          std::span(others).first(others.size() - others_aside), rounds, highest_rate);
    return test_kinds(model, songs, aside, std::span(others).last(others_aside));
  };
  KindTests tests = learn_and_test(rounds_before_test, highest_learning_rate);
  while (moments.try_later(tests))
    tests = learn_and_test(rounds_at_later_moments, highest_learning_rate / 2);
  for (const auto& [label, test] : moments.settle()) {
    result.scores[label] = test.aside;
    result.other_triggers[label] = test.other_triggers;
  }
  for (const LabelledSong& song : std::span(songs).last(aside))
    result.seconds_aside += song.seconds();
  for (const LabelledSong& other : std::span(others).last(others_aside))
    result.other_seconds_aside += other.seconds();
  done = most_rounds - rounds_after_test;
  learn(songs, others, rounds_after_test, highest_learning_rate / 2);
  model.edge_share = best_edge_share(songs, model);
  for (DetectorModel::Kind& kind : model.kinds)
    kind.pitch = result.pitches.emplace_back(survey_pitch(kind, songs)).steadiest;
  return result;
}

}  // namespace syrinx
