#pragma once

// Marks a function whose loops the compiler should also build for AVX2; the processor's best is chosen at start-up.
// Both builds give the same bits, because neither reorders sums nor fuses multiply-adds.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define WORMGAIT_VECTORISED __attribute__((target_clones("avx2", "default")))
// The same with AVX-512 too, for arithmetic that is dense enough to gain from it.
#define WORMGAIT_WIDELY_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WORMGAIT_VECTORISED
#define WORMGAIT_WIDELY_VECTORISED
#endif
