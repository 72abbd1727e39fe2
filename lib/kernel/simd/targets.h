// SPDX-License-Identifier: GPL-3.0-or-later
// The instruction sets that Highway compiles the routines for.
#pragma once

// Left out: sets whose vectors cannot be kept in arrays, and sets that add nothing.
#define HWY_DISABLED_TARGETS                                                             \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)
// The fallback needs vectors of more than one lane. The kernel tests cover it.
#define HWY_BROKEN_EMU128 0
