#include "server/dsp/fourier.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "server/dsp/quad.hpp"
#include "server/dsp/two_pi.hpp"

namespace syrinx {
namespace {

/// Four complex numbers.
struct Points {
  Quad re, im;
};

Points operator+(Points l, Points r) { return {l.re + r.re, l.im + r.im}; }
Points operator-(Points l, Points r) { return {l.re - r.re, l.im - r.im}; }

template <class Factor>
Points turned(Points points, Factor cosine, Factor sine) {
  return {points.re * cosine - points.im * sine, points.re * sine + points.im * cosine};
}

/// One pass of Stockham's algorithm, which needs no reordering. So far the points have been parted
/// into `stride` transforms, which lie side by side and so fill vectors.
struct Pass {
  [[nodiscard]] Points load(std::size_t i) const {
    return {load_quad(from + i), load_quad(from + count + i)};
  }
  void store(Points points, std::size_t i) const {
    store_quad(points.re, to + i);
    store_quad(points.im, to + count + i);
  }
  /// By so many steps of a turn that has `count`.
  [[nodiscard]] Points turn(Points points, std::size_t steps) const {
    return turned(points, cosines[2 * steps], sines[2 * steps]);
  }

  [[nodiscard, gnu::always_inline]] std::array<Points, 4> four_sums(std::size_t i) const {
    const Points a = load(i);
    const Points b = load(i + count / 4);
    const Points c = load(i + count / 2);
    const Points d = load(i + count / 4 * 3);
    const Points across{b.im - d.im, d.re - b.re};
    return {(a + c) + (b + d), (a - c) + across, (a + c) - (b + d), (a - c) - across};
  }

  /// With a stride of 1, each lane has a turn of its own.
  void first_by_four(const float* turns) const {
    for (std::size_t i = 0; i < count / 4; i += 4) {
      std::array<Points, 4> sums = four_sums(i);
      for (std::size_t k = 1; k < 4; ++k, turns += 8)
        sums[k] = turned(sums[k], load_quad(turns), load_quad(turns + 4));
      const auto& [a, b, c, d] = sums;
      for (std::size_t k = 0; k < 4; ++k)
        store({Quad{a.re[k], b.re[k], c.re[k], d.re[k]}, Quad{a.im[k], b.im[k], c.im[k], d.im[k]}},
              4 * (i + k));
    }
  }

  void by_four(std::size_t stride) const {
    for (std::size_t first = 0; first < count / 4; first += stride) {
      for (std::size_t i = 0; i < stride; i += 4) {
        const std::array<Points, 4> sums = four_sums(first + i);
        store(sums[0], 4 * first + i);
        for (std::size_t k = 1; k < 4; ++k)
          store(turn(sums[k], k * first), 4 * first + k * stride + i);
      }
    }
  }

  template <std::size_t Radix>
  void by(std::size_t stride) const {
    const std::size_t part = count / Radix;
    for (std::size_t first = 0; first < part; first += stride) {
      for (std::size_t i = 0; i < stride; i += 4) {
        for (std::size_t k = 0; k < Radix; ++k) {
          Points sum = load(first + i);
          for (std::size_t j = 1; j < Radix; ++j) {
            const Points next = load(first + i + j * part);
            sum = sum + (k == 0 ? next : turn(next, j * k % Radix * part));
          }
          store(first == 0 ? sum : turn(sum, k * first), Radix * first + k * stride + i);
        }
      }
    }
  }

  const float* from;
  float* to;
  std::size_t count;
  const float *cosines, *sines;
};

float* numbers_of(std::span<std::complex<float>> bins) {
  return reinterpret_cast<float*>(bins.data());
}

}  // namespace

Fourier::Fourier(std::size_t size) : half_(size / 2), cosines_(size), sines_(size) {
  std::size_t left = size > 0 && size % least_size == 0 ? half_ : 0;
  for (const std::size_t radix : {4, 2, 3, 5}) {
    for (; left > 0 && left % radix == 0; left /= radix) radices_.push_back(radix);
  }
  if (left != 1) throw std::invalid_argument("no Fourier transform has that size");
  for (std::size_t i = 0; i < size; ++i) {
    const double angle = -two_pi * static_cast<double>(i) / static_cast<double>(size);
    cosines_[i] = static_cast<float>(std::cos(angle));
    sines_[i] = static_cast<float>(std::sin(angle));
  }
  for (std::size_t i = 0; i < half_ / 4; i += 4) {
    for (std::size_t k = 1; k < 4; ++k) {
      for (const std::vector<float>* part : {&cosines_, &sines_}) {
        for (std::size_t lane = 0; lane < 4; ++lane)
          first_turns_.push_back((*part)[2 * k * (i + lane)]);
      }
    }
  }
}

void Fourier::transform(float* from, float* to) const {
  float* const end = to;
  std::size_t stride = 1;
  for (const std::size_t radix : radices_) {
    const Pass pass{from, to, half_, cosines_.data(), sines_.data()};
    if (stride == 1) pass.first_by_four(first_turns_.data());
    if (stride > 1 && radix == 4) pass.by_four(stride);
    if (radix == 2) pass.by<2>(stride);
    if (radix == 3) pass.by<3>(stride);
    if (radix == 5) pass.by<5>(stride);
    stride *= radix;
    std::swap(from, to);
  }
  if (from != end) std::copy_n(from, 2 * half_, end);
}

/// Even samples are taken for real parts, and odd ones for imaginary. Their two spectra are then
/// told apart by their symmetry.
void Fourier::forward(std::span<float> samples, std::span<std::complex<float>> bins) const {
  const std::size_t half = half_;
  float* out = numbers_of(bins);
  float* re = samples.data();
#pragma omp simd
  for (std::size_t i = 0; i < half; ++i) {
    out[i] = re[2 * i];
    out[half + i] = re[2 * i + 1];
  }
  transform(out, re);
  const float* im = re + half;
  const float* cosines = cosines_.data();
  const float* sines = sines_.data();
#pragma omp simd
  for (std::size_t k = 1; k < half; ++k) {
    const float odd_re = im[k] + im[half - k];
    const float odd_im = re[half - k] - re[k];
    out[2 * k] = (re[k] + re[half - k] + (odd_re * cosines[k] - odd_im * sines[k])) / 2;
    out[2 * k + 1] = (im[k] - im[half - k] + (odd_re * sines[k] + odd_im * cosines[k])) / 2;
  }
  bins[0] = re[0] + im[0];
  bins[half] = re[0] - im[0];
}

/// To swap the real and imaginary parts, before and after, reverses a transform.
void Fourier::backward(std::span<std::complex<float>> bins, std::span<float> samples) const {
  const std::size_t half = half_;
  float* in = numbers_of(bins);
  float* out = samples.data();
  const float* cosines = cosines_.data();
  const float* sines = sines_.data();
  out[half] = in[0] + in[2 * half];
  out[0] = in[0] - in[2 * half];
#pragma omp simd
  for (std::size_t k = 1; k < half; ++k) {
    const float odd_re = in[2 * k] - in[2 * (half - k)];
    const float odd_im = in[2 * k + 1] + in[2 * (half - k) + 1];
    out[half + k] = in[2 * k] + in[2 * (half - k)] - (odd_im * cosines[k] - odd_re * sines[k]);
    out[k] = in[2 * k + 1] - in[2 * (half - k) + 1] + (odd_re * cosines[k] + odd_im * sines[k]);
  }
  transform(out, in);
#pragma omp simd
  for (std::size_t i = 0; i < half; ++i) {
    out[2 * i] = in[half + i];
    out[2 * i + 1] = in[i];
  }
}

}  // namespace syrinx
