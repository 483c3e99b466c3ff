#include "analysis/calibrate/pressure_fit.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"

namespace syrinx {

Pressures pressures_in(const RigRecording& recording, const Analysis& song,
                       const std::function<bool(std::int64_t ms)>& is_fitted) {
  constexpr std::size_t fewest_pauses = 50;
  std::vector<bool> sounding(song.ms());
  for (const Span syllable : song.syllables)
    std::fill(sounding.begin() + syllable.first_ms, sounding.begin() + syllable.last_ms, true);
  Pressures pressures;
  std::vector<double> other_pauses;
  std::int64_t ms = 0;
  double frames = 0;
  recording.each_block([&](const Signal& block) {
    for (const float pressure : block.channel(Channel::pressure)) {
      for (++frames; ms < song.ms() && static_cast<double>(ms) * recording.rate() < 1000 * frames;
           ++ms) {
        if (is_fitted(ms))
          (sounding[ms] ? pressures.notes : pressures.pauses).push_back(pressure);
        else if (!sounding[ms])
          other_pauses.push_back(pressure);
      }
    }
  });
  if (pressures.pauses.size() < fewest_pauses)
    std::ranges::copy(other_pauses, std::back_inserter(pressures.pauses));
  if (pressures.pauses.empty() || pressures.notes.empty())
    throw BadInput("expected syllables and pauses, between which to find the pressure's threshold");
  return pressures;
}

}  // namespace syrinx
