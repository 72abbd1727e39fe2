// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/routines/target.h"

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
namespace {

#include "convert.inc"
#include "phases.inc"
#include "whole_factor.inc"

#include "decimate.inc"
#include "hermitian_rows.inc"
#include "interpolate.inc"
#include "mix.inc"
#include "polyphase.inc"

} // namespace

rate_routines rate_table()
{
    return { decimate, decimate_rows, decimate_channels, interpolate, polyphase, mix,
             convert,  split,         split_pairs,       butterfly,   interleave };
}

} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
