#include "clients/cli/timing.hpp"

#include <algorithm>
#include <cmath>

#include "server/gesture/transducer.hpp"

namespace syrinx {
namespace {

constexpr float audible = 0.001F;
constexpr double silence_s = 0.02;
constexpr double search_before_s = 0.005;  // The daemon's clock may have gained on ours.
constexpr double search_after_s = 0.05;

std::vector<std::size_t> onsets_in(const Signal& signal, const VoiceSettings& voice) {
  const GestureRun run = Transducer(voice.sensing()).convert(signal);
  std::vector<std::size_t> onsets;
  std::optional<std::size_t> last_sung;
  for (std::size_t i = 0; i < run.gestures.size(); ++i) {
    if (!sings(run.gestures[i], 0) && !sings(run.gestures[i], 1)) continue;
    const std::size_t frame = i * run.stride;
    if (!last_sung || static_cast<double>(frame - *last_sung) > silence_s * signal.rate)
      onsets.push_back(frame);
    last_sung = frame;
  }
  return onsets;
}

}  // namespace

void Delays::add(Clock::duration delay) {
  ms_.push_back(std::chrono::duration<double, std::milli>(delay).count());
}

double Delays::quantile_ms(double share) const {
  std::vector<double> ms = ms_;
  const auto rank = std::max<std::ptrdiff_t>(
      std::lround(std::ceil(share * static_cast<double>(ms.size()) - 1e-9)), 1);
  std::ranges::nth_element(ms, ms.begin() + rank - 1);
  return ms[rank - 1];
}

Signal onset_probe(std::size_t onsets, float rate, std::size_t channels) {
  constexpr double spacing_s = 0.029;
  constexpr double note_s = 0.004;
  constexpr double lead_in_s = 0.2;  // The stream's clock settles.
  const auto frame_at = [rate](double seconds) {
    return static_cast<std::size_t>(std::lround(seconds * rate));
  };
  std::vector<Channel> layout(channels, Channel::skipped);
  layout.front() = Channel::pitch;
  Signal probe{
      Layout(layout), rate,
      std::vector<float>(channels * frame_at(lead_in_s + static_cast<double>(onsets) * spacing_s))};
  for (std::size_t i = 0; i < onsets; ++i) {
    const std::size_t first = frame_at(lead_in_s + static_cast<double>(i) * spacing_s);
    for (std::size_t frame = first; frame < first + frame_at(note_s); ++frame)
      probe.samples[frame * channels] = 4000;
  }
  return probe;
}

Delays onset_delays(const Signal& signal, const Performance& performance,
                    const VoiceSettings& voice) {
  const std::vector<float>& sound = performance.sound;
  const auto sample_at = [&](double seconds) {
    return sound.begin() + std::clamp<std::ptrdiff_t>(std::lround(seconds * performance.rate), 0,
                                                      std::ssize(sound));
  };
  const std::vector<std::size_t> onsets = onsets_in(signal, voice);
  Delays delays;
  for (std::size_t i = 0; i < onsets.size(); ++i) {
    const double seconds = static_cast<double>(onsets[i]) / signal.rate;
    if (sample_at(seconds) == sound.end()) break;
    const double next_s =
        i + 1 < onsets.size() ? static_cast<double>(onsets[i + 1]) / signal.rate : INFINITY;
    const auto first = sample_at(seconds - search_before_s);
    const auto last = sample_at(std::min(seconds + search_after_s, next_s - search_before_s));
    const auto heard =
        std::find_if(first, last, [](float sample) { return std::abs(sample) > audible; });
    const bool still_ringing = heard - first < performance.rate / 1000 && first != sound.begin();
    if (heard == last) {
      delays.add_lost();
    } else if (!still_ringing) {
      delays.add(performance.arrived_at(heard - sound.begin()) -
                 performance.sampled_at(onsets[i], signal.rate));
    }
  }
  return delays;
}

}  // namespace syrinx
