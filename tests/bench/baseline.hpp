// What every benchmark of the engine is held against.
#pragma once

#include <cstddef>

namespace syrinx {

/// Carries on for so many frames, and returns their sum.
float run_paper_loop(float alpha, float beta, std::size_t frames);

}  // namespace syrinx
