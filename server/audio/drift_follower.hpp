// Carries an input from one card's clock to another's.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "server/dsp/sinc.hpp"

namespace syrinx {

/// It resamples so that the input's delay stays the same. One thread pushes and one pulls, and all
/// but the constructor is real-time safe. Times are the steady clock's.
class DriftFollower {
 public:
  struct Periods {
    int rate;
    std::size_t block;
  };
  enum class Flow : std::uint8_t { steady, broken, stopped };

  /// `spare_s` is how late the input's thread may be.
  DriftFollower(Periods input, Periods output, std::size_t channels, double spare_s);

  /// In the output's frames, from an input's first sample to the start of the period that has it.
  [[nodiscard]] std::size_t delay_frames() const;
  /// Input frames to an output frame, as of the last pull.
  [[nodiscard]] double step() const { return nominal_step_ * (1 + correction_); }

  /// Interleaved frames of `width` channels, of which the last was taken at `time_s`.
  void push(std::span<const float> frames, std::size_t width, double time_s);
  /// An interleaved period. What has not arrived is silence.
  Flow pull(std::span<float> period, double time_s);
  /// For the thread that pulls, when it has skipped some time.
  void start_afresh() { is_locked_ = false; }

 private:
  using Kernel = Sinc<16>;

  [[nodiscard]] bool has_slipped(double error_s, double time_s);
  void steer(double error_s);
  void read(std::span<float> period) const;
  void advance(double frames);

  const Kernel* kernel_ = &Kernel::instance();
  Periods input_, output_;
  std::size_t channels_;
  double nominal_step_, spare_s_;
  std::int64_t reach_;
  double delay_s_;
  std::size_t capacity_;
  std::vector<float> rings_;  ///< Each sample stands twice, so that any stretch is contiguous.

  std::atomic<std::int64_t> written_ = 0;
  std::atomic<double> origin_s_ = 0;  ///< When frame 0 was taken, to judge by the last push.

  // The pulling thread's.
  bool is_locked_ = false;
  std::int64_t frame_ = 0;
  double fraction_ = 0;
  double slipped_since_s_ = 0, dry_s_ = 0;
  int slip_sign_ = 0;
  std::array<double, 31> errors_s_{};
  std::size_t pulls_ = 0, pulls_per_error_;
  std::optional<double> last_error_s_;
  double drift_ = 0, correction_ = 0, last_correction_ = 0;
};

}  // namespace syrinx
