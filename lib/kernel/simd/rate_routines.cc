// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this file again for each instruction set.
#include "rate_routines.h"
#include "kernel/buffer.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/simd/rate_routines.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::HWY_NAMESPACE {
namespace {

#include "vectors.inc"

#include "shuffle.inc"

#include "integers_in.inc"

#include "whole_factor.inc"

#include "analysis.inc"
#include "polyphase.inc"
#include "rotate.inc"

} // namespace

const rate_routines* rate_table()
{
    static const rate_routines all{ decimate, decimate_channels, interpolate, polyphase,
                                    rotate,   analyze,           to_complex,  to_floats };
    return &all;
}

} // namespace gr::polyfir::kernel::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
