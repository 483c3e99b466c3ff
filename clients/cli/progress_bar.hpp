// A line on the terminal that shows how far some jobs have come, and is wiped at the end.
#pragma once

#include <cstddef>
#include <mutex>
#include <vector>

namespace syrinx {

/// Draws nothing unless standard error is a terminal. Any thread may use it.
class ProgressBar {
 public:
  explicit ProgressBar(std::size_t jobs);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// `share` runs from 0 to 1.
  void advance(std::size_t job, double share);

 private:
  std::mutex mutex_;
  std::vector<double> shares_;
  double total_ = 0;
  std::size_t finished_ = 0;
  int shown_percent_ = -1;
};

}  // namespace syrinx
