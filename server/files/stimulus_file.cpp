#include "server/files/stimulus_file.hpp"

#include <fmt/format.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>

#include "protocol/bad_input.hpp"
#include "server/files/resampler.hpp"
#include "server/files/sound_file.hpp"

namespace syrinx {
namespace {

constexpr double longest_stimulus_s = 60;
constexpr std::uintmax_t largest_stimulus_bytes = 100000000;

std::shared_ptr<const Stimulus::File> file_at(const Path& path, const std::string& name) {
  if (std::filesystem::file_size(path) > largest_stimulus_bytes)
    throw BadInput("{}: expected a stimulus of at most {} MB", path.string(),
                   largest_stimulus_bytes / 1000000);
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  Stimulus::File file{name, "", std::move(bytes).str()};
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(file.bytes.data()), file.bytes.size(),
         digest.data());
  file.sha256 = fmt::format("{:02x}", fmt::join(digest, ""));
  return std::make_shared<const Stimulus::File>(std::move(file));
}

}  // namespace

Stimulus read_stimulus(const Path& folder, const std::string& name, bool reversed, double gain) {
  const Path path = folder / name;
  if (const double seconds = SoundFileReader(path).seconds(); seconds > longest_stimulus_s)
    throw BadInput("{}: expected a stimulus of at most {} s, got {:.0f} s", path.string(),
                   longest_stimulus_s, seconds);
  const Sound sound = read_sound(path);
  std::vector<float> samples;
  for (std::size_t i = 0; i < sound.samples.size(); i += sound.channels)
    samples.push_back(sound.samples[i]);
  if (std::ranges::all_of(samples, [](float sample) { return sample == 0; }))
    throw BadInput("{}: expected a stimulus on its first channel, which is silent", path.string());
  if (reversed) std::ranges::reverse(samples);
  return {file_at(path, name), reversed, gain,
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
