// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"
#include "kernel/simd/rate_routines.h"

#include <complex>

namespace gr::polyfir::kernel {

//! A decimator by D whose complex taps g are their own mirror image conjugated, as tuned
//! symmetric taps are. It takes no more products than real taps would.
//!
//! Its window is a few rows of D samples. Two samples that mirror each other in a row, a
//! and b, have taps g_a and g_b in one segment, and conj(g_b) and conj(g_a) in the
//! segment that mirrors that one. With A, B = (g_a +- g_b) / 2, the two segments take P +
//! Q and P - Q, where
//!
//!     P = Re A (a + b) + j Im B (a - b),    Q = Re B (a - b) + j Im A (a + b).
//!
//! A segment in the middle is its own mirror, and has no Q.
class folded_rows
{
public:
    static bool suits(const std::vector<double>& taps, size_t factor, size_t width);

    folded_rows(size_t taps, size_t factor, size_t width);

    //! The samples of a window before its newest.
    size_t past() const { return job.segments * job.row - 1; }

    //! Newest first.
    void set_taps(const std::vector<std::complex<double>>& taps);

    simd::rows_job job;

private:
    size_t d_width;
    buffer<float> d_table;
};

} // namespace gr::polyfir::kernel
