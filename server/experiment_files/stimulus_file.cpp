#include "server/experiment_files/stimulus_file.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "server/experiment_files/kept_file.hpp"
#include "server/sound_files/resampler.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

constexpr double longest_stimulus_s = 60;

/// The first, unless another is over 20 dB louder.
std::size_t channel_to_play(const Sound& sound) {
  std::vector<double> energies(sound.channels);
  for (std::size_t i = 0; i < sound.samples.size(); ++i)
    energies[i % sound.channels] += sound.samples[i] * sound.samples[i];
  const auto loudest = std::ranges::max_element(energies);
  return *loudest > 100 * energies.front() ? loudest - energies.begin() : 0;
}

}  // namespace

Stimulus read_stimulus(const Path& folder, const std::string& name, bool reversed, double gain) {
  const Path path = named_in(folder, name);
  if (const double seconds = SoundFileReader(path).seconds(); seconds > longest_stimulus_s)
    throw BadInput("{}: expected a stimulus of at most {} s, got {:.0f} s", path.string(),
                   longest_stimulus_s, seconds);
  const Sound sound = read_sound(path);
  std::vector<float> samples;
  for (std::size_t i = channel_to_play(sound); i < sound.samples.size(); i += sound.channels)
    samples.push_back(sound.samples[i]);
  if (std::ranges::all_of(samples, [](float sample) { return sample == 0; }))
    throw BadInput("{}: expected a stimulus, and it is silent", path.string());
  if (reversed) std::ranges::reverse(samples);
  return {read_kept_file(path, name), reversed, gain,
          std::make_shared<const std::vector<float>>(std::move(samples)), sound.rate};
}

ExperimentConfig with_stimuli_at(ExperimentConfig config, int rate) {
  for (Stimulus& stimulus : config.stimuli) {
    if (stimulus.rate == rate) continue;
    stimulus.samples = std::make_shared<const std::vector<float>>(
        resampled(*stimulus.samples, stimulus.rate, rate));
    stimulus.rate = rate;
  }
  return config;
}

}  // namespace syrinx
