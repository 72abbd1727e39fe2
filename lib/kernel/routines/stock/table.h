// SPDX-License-Identifier: GPL-3.0-or-later
// The routines of drop-ins that are no FIR filter of a program.
#pragma once

#include <cstddef>

namespace gr::polyfir::kernel::simd {

//! Output i is the input at start + i * step, by the nearest row of a table of delays.
struct nearest_phase_job {
    static constexpr size_t taps = 8, phases = 128;
    size_t lanes;
    const float* rows; //!< One more than the phases. Each tap stands `lanes` times.
    double start, step;
};

struct stock_routines {
    void (*nearest_phase)(const nearest_phase_job&,
                          const float* in,
                          float* out,
                          size_t outputs);
    //! out[i] = gain arg(in[i + 1] conj(in[i])), of complex samples.
    void (*phase_steps)(const float* in, float gain, float* out, size_t outputs);
};

} // namespace gr::polyfir::kernel::simd
