// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolution_routines.h"
#include "target.h"

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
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

} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
