#include "clients/cli/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <utility>

namespace syrinx {

ProgressBar::ProgressBar(std::size_t jobs) : shares_(jobs) {}

ProgressBar::~ProgressBar() {
  if (shown_percent_ >= 0) std::cerr << "\r\x1B[K";
}

void ProgressBar::advance(std::size_t job, double share) {
  constexpr int width = 40;
  // The daemon sets that, to show the progress on its page.
  static const bool is_wanted =
      isatty(STDERR_FILENO) != 0 || secure_getenv("SYRINX_PROGRESS") != nullptr;
  const std::scoped_lock lock(mutex_);
  total_ += share - std::exchange(shares_[job], share);
  finished_ += share == 1 ? 1 : 0;
  const auto percent = static_cast<int>(100 * total_ / static_cast<double>(shares_.size()) + 1e-6);
  if ((percent == shown_percent_ && share < 1) || !is_wanted) return;
  shown_percent_ = percent;
  std::cerr << fmt::format("\r[{:<{}}] {:>3}%  {} of {} done",
                           std::string(percent * width / 100, '#'), width, percent, finished_,
                           shares_.size());
}

}  // namespace syrinx
