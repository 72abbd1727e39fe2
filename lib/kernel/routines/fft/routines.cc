// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/routines/target.h"

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
namespace {

#include "convolve.inc"
#include "dynamic_range.inc"
#include "filter_bank.inc"

} // namespace

fft_routines fft_table()
{
    return { convolve, has_quiet_span, presum, analyze, take_bins };
}

} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
