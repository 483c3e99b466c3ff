#include "server/dsp/fourier.hpp"

#include <gtest/gtest.h>

#include <stdexcept>

#include "server/dsp/two_pi.hpp"
#include "server/dsp/uniform_draw.hpp"

namespace syrinx {
namespace {

std::complex<double> bin_by_definition(std::span<const float> samples, std::size_t bin) {
  std::complex<double> sum;
  for (std::size_t i = 0; i < samples.size(); ++i)
    sum += double{samples[i]} * std::polar(1.0, -two_pi * static_cast<double>(i * bin) /
                                                    static_cast<double>(samples.size()));
  return sum;
}

TEST(Fourier, GivesTheDefinedSumsAndTheSamplesAgain) {
  for (const std::size_t size : {32, 64, 96, 512, 640, 960}) {
    std::vector<float> samples(size);
    for (std::size_t i = 0; i < size; ++i)
      samples[i] = static_cast<float>(uniform_draw(1, static_cast<std::int64_t>(i)) - 0.4);
    const Fourier fourier(size);
    std::vector<float> room = samples;
    std::vector<std::complex<float>> bins(size / 2 + 1);
    fourier.forward(room, bins);
    for (std::size_t i = 0; i < bins.size(); ++i)
      ASSERT_LT(std::abs(std::complex<double>(bins[i]) - bin_by_definition(samples, i)), 2e-5)
          << size << ", bin " << i;
    fourier.backward(bins, room);
    for (std::size_t i = 0; i < size; ++i)
      ASSERT_NEAR(room[i] / static_cast<float>(size), samples[i], 1e-6) << size << ", sample " << i;
  }
}

TEST(Fourier, RefusesOtherSizes) {
  for (const std::size_t size : {0, 16, 48, 224})
    EXPECT_THROW(Fourier{size}, std::invalid_argument);
}

}  // namespace
}  // namespace syrinx
