// Preloaded, it has a program use the kernels that a processor without AVX-512 would.
#include <hwy/targets.h>

namespace {

[[gnu::constructor]] void disable_avx512() { hwy::DisableTargets(HWY_AVX2 - 1); }

}  // namespace
