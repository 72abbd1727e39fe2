// SPDX-License-Identifier: GPL-3.0-or-later
#include "routines.h"
#include "target.h"

#include "kernel/description/description.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
namespace {

#include "vectors.inc"

#include "shuffle.inc"

#include "fir.inc"
#include "mix.inc"
#include "phases.inc"
#include "recursive.inc"
#include "sums.inc"

#include "farrow.inc"
#include "integer.inc"

} // namespace

// Each of these is in a file of its own, so that they compile side by side.
const rate_routines* rate_table();
const convolution_routines* convolution_table();

const routines* table()
{
    static const routines all{ hwy::TargetName(HWY_TARGET),
                               width,
                               folded_block,
                               fir,
                               add_compensated,
                               sums,
                               difference,
                               to_planes,
                               recursive,
                               lane_dot,
                               mix,
                               rotate_each,
                               split,
                               split_pairs,
                               interleave,
                               butterfly,
                               split_delays,
                               run_length,
                               farrow,
                               analytic,
                               join,
                               integer_sums,
                               rate_table(),
                               convolution_table() };
    return &all;
}

} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
