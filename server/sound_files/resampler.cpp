#include "server/sound_files/resampler.hpp"

#include <soxr.h>

#include <algorithm>

#include "protocol/bad_input.hpp"

namespace syrinx {

Resampler::Resampler(double from_rate, double to_rate)
    : ratio_(to_rate / from_rate),
      soxr_(soxr_create(from_rate, to_rate, 1, nullptr, nullptr, nullptr, nullptr), soxr_delete) {
  if (!soxr_) throw BadInput("cannot resample from {} Hz", from_rate);
}

std::span<const float> Resampler::operator()(std::span<const float> in) {
  constexpr std::size_t spare = 8192;
  if (ratio_ == 1) return in;
  out_.resize(
      static_cast<std::size_t>(static_cast<double>(in.size()) * ratio_ + soxr_delay(soxr_.get())) +
      spare);
  std::size_t made = 0;
  soxr_process(soxr_.get(), in.empty() ? nullptr : in.data(), in.size(), nullptr, out_.data(),
               out_.size(), &made);
  return std::span(out_).first(made);
}

std::vector<float> resampled(std::span<const float> sound, double from_rate, double to_rate) {
  Resampler resampler(from_rate, to_rate);
  const std::span<const float> most = resampler(sound);
  std::vector<float> all(most.begin(), most.end());
  std::ranges::copy(resampler({}), std::back_inserter(all));
  return all;
}

}  // namespace syrinx
