// SPDX-License-Identifier: GPL-3.0-or-later
// Highway, set to the one instruction set that this file is being compiled for. CMake
// names that in POLYFIR_TARGET, and compiles the routines once for each.
//
// No compiler flag enables the set. Highway marks only our functions with it, so nothing
// that the linker shares with other files can hold an instruction that a processor lacks.
#pragma once

#include "routines.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <utility>

#define HWY_COMPILE_ONLY_STATIC
// Its assertions are all that would need its library, and not its headers alone.
#define HWY_IS_DEBUG_BUILD 0
// Their vectors cannot be kept in arrays.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
// The fallback needs vectors of more than one lane. The kernel tests cover it.
#define HWY_BROKEN_EMU128 0

#include <hwy/cache_control.h>
#include <hwy/highway.h>
#include <hwy/targets.h>

#if defined(__GNUC__) && !defined(POLYFIR_PORTABLE)
#define POLYFIR_GNU_EXTENSIONS 1
#else
#define POLYFIR_GNU_EXTENSIONS 0
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
#include "vectors.inc"

#include "shuffle.inc"
} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
