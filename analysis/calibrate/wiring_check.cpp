#include "analysis/calibrate/wiring_check.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

#include "analysis/calibrate/channel_survey.hpp"
#include "analysis/measure/analysis.hpp"
#include "analysis/measure/statistics.hpp"
#include "protocol/bad_input.hpp"
#include "server/dsp/filters.hpp"
#include "server/sound_files/resampler.hpp"

namespace syrinx {
namespace {

constexpr double longest_look_s = 30;

struct ChannelTraits {
  bool slow;  ///< As pressure is.
  double
      smooth;  ///< The share of its power that means over 2 ms keep: nearly all of an envelope's.
  double pitched;  ///< The share of its power that has a pitch.
};

/// Means over 20 ms keep nearly all of a breath, and little of EMG, song or hum.
ChannelTraits character_of(const RigRecording& recording, Channel channel,
                           const ChannelSurvey& survey) {
  const double smooth = survey.kept_by_short_means();
  if (survey.kept_by_long_means() > 0.4) return {true, smooth, 0};

  // Around its loudest moment, since a long recording may start with no song.
  const auto reach = static_cast<std::size_t>(longest_look_s / 2 * recording.rate());
  const std::size_t before = std::min(reach, survey.highest_frame);
  std::vector<float> samples =
      recording.excerpt(channel, survey.highest_frame - before, before + reach);
  const double mean =
      std::reduce(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
  for (float& sample : samples) sample -= static_cast<float>(mean);
  const std::vector<float> sound = resampled(samples, recording.rate(), analysis_rate);
  MemorySound reader(sound);
  const Analysis analysis = analyse(reader);
  double pitched = 0;
  double all = 1e-30;
  for (std::int64_t ms = 0; ms < analysis.ms(); ++ms) {
    all += analysis.envelope[ms];
    if (analysis.at(ms).voiced) pitched += analysis.envelope[ms];
  }
  return {false, smooth, pitched / all};
}

[[noreturn]] void refuse_as_dead(Channel channel, std::string_view why) {
  throw BadInput("{} is dead: {}; check its wire{}", name_of(channel), why,
                 channel == Channel::sound ? "" : ", or leave it out by calling it _ in --layout");
}

[[noreturn]] void refuse_as_swapped(const Layout& layout, Channel one, Channel other) {
  throw BadInput("{} and {} are swapped: each looks as the other should; try --layout {}",
                 name_of(one), name_of(other), exchanged(layout, one, other));
}

void check_kinds(const Layout& layout, const std::map<Channel, ChannelTraits>& characters,
                 bool envelopes) {
  using enum Channel;
  const ChannelTraits of_sound = characters.at(sound);
  const bool fast_pressure = layout.has(pressure) && !characters.at(pressure).slow;
  for (const auto& [channel, character] : characters) {
    if (channel != sound && character.pitched > 2 * of_sound.pitched + 0.1)
      refuse_as_swapped(layout, sound, channel);
  }
  for (const Channel emg : emg_channels) {
    if (!layout.has(emg)) continue;
    const ChannelTraits character = characters.at(emg);
    if (envelopes && !character.slow && character.smooth < 0.7)
      throw BadInput("{} is too fast for an envelope: if it is raw EMG, --set emg_input=raw",
                     name_of(emg));
    if (envelopes || !character.slow || character.smooth < 0.98) continue;
    if (fast_pressure) refuse_as_swapped(layout, pressure, emg);
    throw BadInput("{} is too slow for raw EMG: if it is an envelope, --set emg_input=envelope",
                   name_of(emg));
  }
  if (fast_pressure) refuse_as_dead(pressure, "it holds noise or hum, and no breath");
}

/// When a channel last moved, if much song follows, and far more than it ever sat out before.
std::optional<double> time_of_death_s(const std::vector<double>& own,
                                      const std::vector<double>& sound) {
  constexpr double span_s = ChannelSurvey::span_s;
  if (own.empty()) return std::nullopt;
  const double moving = quantile(own, 0.98) / 4;
  const double sung = quantile(sound, 0.98) / 10;
  std::size_t last_moved = 0;
  double missed_s = 0;
  double most_missed_s = 0;
  double song_s = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    song_s += sound[i] > sung ? span_s : 0;
    missed_s += sound[i] > sung ? span_s : 0;
    if (own[i] <= moving) continue;
    most_missed_s = std::max(most_missed_s, std::exchange(missed_s, 0));
    last_moved = i;
  }
  if (missed_s < std::max({0.5, song_s / 5, 2 * most_missed_s})) return std::nullopt;
  return static_cast<double>(last_moved + 1) * span_s;
}

}  // namespace

std::vector<std::string> check_wiring(const RigRecording& recording, const Sensing& sensing) {
  std::map<Channel, ChannelSurvey> surveys;
  for (const Channel channel : raw_channels) {
    if (recording.layout().has(channel)) surveys.try_emplace(channel, recording.rate());
  }
  bool is_one_muscle_twice = recording.layout().has(Channel::emg_left);
  recording.each_block([&](const Signal& block) {
    for (auto& [channel, survey] : surveys) {
      for (const float sample : block.channel(channel)) survey.add(sample);
    }
    is_one_muscle_twice = is_one_muscle_twice &&
                          block.channel(Channel::emg_left) == block.channel(Channel::emg_right);
  });

  std::vector<std::string> flaws;
  std::map<Channel, ChannelTraits> characters;
  std::size_t normalised = 0;
  for (const auto& [channel, survey] : surveys) {
    if (survey.least == survey.most)
      refuse_as_dead(channel, fmt::format("every sample is {}", survey.least));
    const ClipCounter& clips = survey.clips;
    if (clips.clipped() > 0) {
      flaws.push_back(fmt::format("{} is clipped, in {} samples or more; turn its amplifier down",
                                  name_of(channel), clips.clipped()));
    }
    if (std::abs(std::max(survey.most, -survey.least) - 1) < 1e-3 && clips.clipped() == 0)
      ++normalised;
    if (const std::optional<double> death_s =
            time_of_death_s(survey.movements, surveys.at(Channel::sound).movements))
      flaws.push_back(
          fmt::format("{0} dies at {1:.1f} s, while the song goes on; check its wire, and "
                      "calibrate with --to {1:.1f}",
                      name_of(channel), *death_s));
    characters[channel] = character_of(recording, channel, survey);
  }
  check_kinds(recording.layout(), characters, sensing.emg_is_envelope);
  if (is_one_muscle_twice)
    throw BadInput(
        "emg_left and emg_right are the same channel twice; for one muscle, call the other _ in "
        "--layout");
  if (normalised == characters.size() && surveys.contains(Channel::pressure)) {
    flaws.emplace_back(
        "every channel peaks at full scale, as if it was normalised. The pressure's threshold then "
        "suits these "
        "files, but not the live rig: calibrate that on a recording in its own units");
  }
  return flaws;
}

/// Smoothed again, the activity of a mere noise varies by a few parts in ten.
void check_contracts(Channel emg, std::vector<float> activity) {
  constexpr std::ptrdiff_t settling_ms = 400;
  activity.erase(activity.begin(),
                 activity.begin() + std::min(settling_ms, std::ssize(activity) / 4));
  Smoother smoother{smoothing_step(0.02, 1000), quantile(activity, 0.5)};
  for (float& v : activity) v = static_cast<float>(smoother(v));
  if (quantile(activity, 0.999) < 1.5 * quantile(activity, 0.01))
    refuse_as_dead(emg, "it holds a steady noise or hum, and no contraction");
}

std::string exchanged(const Layout& layout, Channel one, Channel other) {
  std::vector<Channel> channels = layout.channels();
  std::iter_swap(std::ranges::find(channels, one), std::ranges::find(channels, other));
  return Layout(channels).text();
}

}  // namespace syrinx
