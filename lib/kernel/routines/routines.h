// SPDX-License-Identifier: GPL-3.0-or-later
// The vector routines, compiled once for each instruction set and chosen at run time.
//
// Counts are in floats unless they say otherwise: a complex stream with real taps is a
// real stream whose delays are doubled. Within one set, an output's operations and their
// order never depend on where in a call it falls.
#pragma once

#include "delay/table.h"
#include "fft/table.h"
#include "rate/table.h"
#include "stock/table.h"
#include "sums/table.h"

namespace gr::polyfir::kernel::simd {

struct routines : sum_routines,
                  rate_routines,
                  fft_routines,
                  delay_routines,
                  stock_routines {
    const char* name;
    size_t width; //!< Floats in a vector.
    size_t block; //!< Vectors of output that fir() computes together, if it folds.
};

//! The sets that this processor can run, fastest first.
const std::vector<const routines*>& available();

//! The fastest set, or the one that the environment variable POLYFIR_SIMD names.
const routines& chosen();

} // namespace gr::polyfir::kernel::simd
