#include "tests/support/songs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

namespace syrinx::test {

using std::numbers::pi;

std::vector<float> harmonic_tone(const Contour& hz, const std::vector<double>& amplitudes,
                                 double seconds) {
  std::vector<float> sound(4800);
  double phase = 0;
  for (int i = 0; i < seconds * 48000; ++i) {
    const double time = i / 48000.0;
    phase += 2 * pi * hz(time) / 48000;
    double sum = 0;
    for (int k = 1; k <= std::ssize(amplitudes); ++k)
      sum += amplitudes[k - 1] * std::sin(k * phase + k * k);
    sound.push_back(
        static_cast<float>(0.1 * sum * std::min({1.0, time / 0.002, (seconds - time) / 0.002})));
  }
  sound.resize(sound.size() + 4800);
  return sound;
}

std::vector<float> in_noise(std::vector<float> sound, double snr_db) {
  double loudest = 0;
  for (auto part = sound.begin(); sound.end() - part >= 480; part += 480)
    loudest = std::max(loudest, std::inner_product(part, part + 480, part, 0.0) / 480);
  std::mt19937 random(1);
  std::normal_distribution<float> noise(
      0, static_cast<float>(std::sqrt(loudest) / from_decibels(snr_db)));
  for (float& sample : sound) sample += noise(random);
  return sound;
}

Signal scales() {
  Signal song{Layout::parse("pitch:gain"), 1000, std::vector<float>(200)};
  for (const auto& [from, to] : {std::pair{500.0, 640.0},
                                 {900.0, 680.0},
                                 {950.0, 1500.0},
                                 {2800.0, 1600.0},
                                 {3000.0, 6000.0}}) {
    for (int ms = 0; ms < 200; ++ms) {
      song.samples.push_back(static_cast<float>(from * std::pow(to / from, ms / 200.0)));
      song.samples.push_back(static_cast<float>(std::pow(std::sin(pi * (ms + 0.5) / 200), 0.5) *
                                                (from < 1000 ? 1 : 0.4)));
    }
    song.samples.resize(song.samples.size() + 160);
  }
  return song;
}

Signal rig_recording(const SurrogateRig& rig) {
  const std::vector<float> song = sung(scales());
  return surrogate_of(song, analysis_of(song), rig);
}

SettingList rig_calibration() {
  return {{"emg_left_a0", 0.002},     {"emg_left_a2", -13.0},   {"emg_left_lead_ms", 8.0},
          {"emg_right_a0", 0.0},      {"emg_right_a2", -620.0}, {"emg_right_threshold", 0.015},
          {"pressure_threshold", 0.2}};
}

std::vector<float> sung(const Signal& gestures, const VoiceSettings& voice) {
  return render_offline(gestures, voice, 48000).sound;
}

Analysis analysis_of(std::span<const float> sound) {
  MemorySound tape(sound);
  return analyse(tape);
}

std::vector<float> all_of_sound(SoundReader& reader) {
  std::vector<float> sound;
  reader.rewind();
  for (auto part = reader.read(); !part.empty(); part = reader.read())
    sound.insert(sound.end(), part.begin(), part.end());
  return sound;
}

}  // namespace syrinx::test
