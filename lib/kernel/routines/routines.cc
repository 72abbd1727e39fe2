// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/description/description.h"
#include "target.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::polyfir::kernel::simd::POLYFIR_TARGET {
namespace {

#include "sums/band.inc"
#include "sums/fir.inc"
#include "sums/recursive.inc"
#include "sums/running_sums.inc"
#include "sums/short_fir.inc"

#include "delay/rotate.inc"

#include "delay/farrow.inc"
#include "delay/path.inc"
#include "stock/nearest_phase.inc"
#include "stock/phase_steps.inc"
#include "sums/integer.inc"

} // namespace

// Each of these is in a file of its own, so that they compile side by side.
rate_routines rate_table();
fft_routines fft_table();

const routines* table()
{
    static const routines all{ { fir,
                                 add_compensated,
                                 short_fir,
                                 band,
                                 sums,
                                 difference,
                                 to_planes,
                                 recursive,
                                 lane_dot,
                                 integer_sums },
                               rate_table(),
                               fft_table(),
                               { split_delays,
                                 run_length,
                                 farrow,
                                 join,
                                 rotate_each,
                                 subfilter_outputs,
                                 add_path },
                               { nearest_phase, phase_steps },
                               hwy::TargetName(HWY_TARGET),
                               width,
                               folded_block };
    return &all;
}

} // namespace gr::polyfir::kernel::simd::POLYFIR_TARGET
HWY_AFTER_NAMESPACE();
