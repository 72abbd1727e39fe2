// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this file again for each instruction set.
#include "convolution_routines.h"
#include "kernel/buffer.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/simd/convolution_routines.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::HWY_NAMESPACE {
namespace {

#include "vectors.inc"

#include "shuffle.inc"

#include "plain_sums.inc"
#include "spectral.inc"

} // namespace

const convolution_routines* convolution_table()
{
    static const convolution_routines all{ next_block, window, band, dots, sliding };
    return &all;
}

} // namespace gr::polyfir::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
