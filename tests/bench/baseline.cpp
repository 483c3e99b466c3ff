// The paper's loop as its authors might build it: this file alone has -O3 -march=native.
#include "tests/bench/baseline.hpp"

#include "tests/bench/paper_loop.hpp"

namespace syrinx {

float run_paper_loop(float alpha, float beta, std::size_t frames) {
  static PaperLoop loop;
  PaperLoop own = loop;
  float sum = 0;
  for (std::size_t i = 0; i < frames; ++i) sum += own.next(alpha, beta);
  loop = own;
  return sum;
}

}  // namespace syrinx
