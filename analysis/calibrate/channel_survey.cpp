#include "analysis/calibrate/channel_survey.hpp"

#include <algorithm>
#include <utility>

namespace syrinx {

ChannelSurvey::ChannelSurvey(double rate)
    : short_{static_cast<std::size_t>(std::ceil(0.002 * rate))},
      long_{static_cast<std::size_t>(std::ceil(span_s * rate))} {}

bool ChannelSurvey::Means::add(double value) {
  partial += value;
  if (++frames < span) return false;
  last = std::exchange(partial, 0) / static_cast<double>(std::exchange(frames, 0));
  ++count;
  sum += last;
  squares += last * last;
  return true;
}

void ChannelSurvey::add(float sample) {
  if (sample > most) highest_frame = static_cast<std::size_t>(samples_.count);
  least = std::min(least, sample);
  most = std::max(most, sample);
  clips.add(sample);
  if (!first_) first_ = sample;
  const double value = sample - *first_;
  moved_ += (value - long_.last) * (value - long_.last);
  samples_.add(value);
  short_.add(value);
  if (long_.add(value))
    movements.push_back(std::sqrt(std::exchange(moved_, 0) / static_cast<double>(long_.span)));
}

double ChannelSurvey::kept_by(const Means& means) const {
  const double mean = samples_.sum / samples_.count;
  const auto power = [mean](const Means& of) {
    return static_cast<double>(of.span) * (of.squares - 2 * mean * of.sum + of.count * mean * mean);
  };
  return power(means) / power(samples_);
}

}  // namespace syrinx
