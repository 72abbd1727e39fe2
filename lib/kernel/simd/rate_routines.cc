// SPDX-License-Identifier: GPL-3.0-or-later
#include "rate_routines.h"
#include "target.h"

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
namespace {

#include "vectors.inc"

#include "shuffle.inc"

#include "integers_in.inc"

#include "whole_factor.inc"

#include "analysis.inc"
#include "decimate.inc"
#include "folded_rows.inc"
#include "interpolate.inc"
#include "polyphase.inc"
#include "rotate.inc"

} // namespace

const rate_routines* rate_table()
{
    static const rate_routines all{ decimate,    decimate_rows, decimate_channels,
                                    interpolate, polyphase,     rotate,
                                    fold,        analyze,       take_bins,
                                    to_complex,  to_floats };
    return &all;
}

} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
