// Lets a function use the widest vectors that the processor has.
#pragma once

/// The function is compiled once for each, and gives the same bits with all, since no multiply and
/// add are fused. Clang would want this on the declaration too.
#if defined(__x86_64__) && !defined(__clang__)
#define SYRINX_WIDE_VECTORS [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define SYRINX_WIDE_VECTORS
#endif
