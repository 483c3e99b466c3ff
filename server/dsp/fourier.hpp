// The Fourier transform of real samples. A detector takes one every 2 ms, and Debian's libraries
// for it are either under the GPL or use no vectors.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace syrinx {

/// `std::norm` would take a root, and square it.
inline float power_of(std::complex<float> bin) {
  return bin.real() * bin.real() + bin.imag() * bin.imag();
}

/// It gives the same bits on any processor. Threads can share one, and all but the constructor is
/// real-time safe.
class Fourier {
 public:
  static constexpr std::size_t least_size = 32;

  /// The size is `least_size` times a number whose prime factors are at most 5.
  explicit Fourier(std::size_t size);

  /// There are size/2 + 1 bins. Each direction works in what it is given, and leaves that spoiled.
  void forward(std::span<float> samples, std::span<std::complex<float>> bins) const;
  /// After `forward`, it gives the samples times the size.
  void backward(std::span<std::complex<float>> bins, std::span<float> samples) const;

 private:
  /// The complex transform of half the size, with real parts ahead of imaginary ones. It ends in
  /// `to`.
  void transform(float* from, float* to) const;

  std::size_t half_;
  std::vector<std::size_t> radices_;
  std::vector<float> cosines_, sines_;  ///< Of one whole turn, backwards, in `size` steps.
  std::vector<float> first_turns_;      ///< Those of the first pass, laid out as it reads them.
};

}  // namespace syrinx
