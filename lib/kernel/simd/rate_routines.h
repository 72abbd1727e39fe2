// SPDX-License-Identifier: GPL-3.0-or-later
// The vector routines that change the rate, or tune.
//
// Unlike those of routines.h these run vectors along the taps, count in samples of
// `lanes` floats, and write exactly the samples that they are asked for. Taps are in the
// order of the input, oldest first, and repeated for each lane.
#pragma once

#include "kernel/sample_type.h"
#include "routines.h"

namespace gr::polyfir::kernel::simd {

//! An output's window is `segments` runs of `columns` vectors. Runs lie as far apart as
//! outputs do, so one load serves an output in each of them.
struct decimator_job {
    size_t lanes;
    size_t pitch; //!< Floats from one output's window to the next's.
    size_t segments;
    size_t columns;
    const float* taps; //!< For each column, a vector for each segment.
    //! The imaginary parts of complex taps, as (im, -im); or null.
    const float* quadrature;
    float bias[2] = {}; //!< Added to each complex output.
};

//! Each input is broadcast, and weighs `columns` vectors in each of `segments` periods.
struct interpolator_job {
    size_t lanes;
    size_t pitch; //!< Floats of output for each input.
    size_t segments;
    size_t columns;
    const float* taps; //!< As in decimator_job.
};

//! A row of taps for each phase. Positions are in fixed point, with 32 fractional bits.
struct polyphase_job {
    size_t lanes;
    size_t vectors; //!< In a row.
    size_t phases;
    //! If so, each row is followed by its slope towards the next, `phases` is a power of
    //! two, and positions count phases. Otherwise they count samples.
    bool interpolated;
    const float* rows;
};

//! A bin of a real window, from the transform Z of half the size that takes its even and
//! odd samples as complex ones: a Z[own] + b conj(Z[mirror]).
struct real_bin {
    uint32_t own, mirror; //!< Bit-reversed.
    float weights[8];     //!< Of a: re, re, -im, im. Of b: re, -re, im, im.
};

//! A transform of each of several windows, weighted and folded to `bins` samples.
struct analysis_job {
    size_t bins;     //!< A power of two, from 16.
    size_t segments; //!< Of `bins` samples, in a window.
    size_t hop;      //!< Floats from one window to the next.
    const float* taps;
    size_t
        first; //!< Floats of the first segment, in whole vectors, that are only padding.
    const float* roots;     //!< For each of bins / 2 nodes: re, re, -im, im.
    float* work;            //!< A vector for each bin.
    size_t pitch;           //!< Floats from one row of output to the next.
    const uint32_t* wanted; //!< The bin of each row, bit-reversed.
    size_t rows;
    //! If the samples are real, and so taken in pairs: what `wanted` indexes. Else null.
    const real_bin* real_bins;
};

struct rate_routines {
    //! \p in is the first output's window.
    //! Integers must have two lanes.
    void (*decimate)(
        const decimator_job&, sample_type, const void* in, float* out, size_t outputs);

    //! The same for \p count symmetric taps, on samples that fill the widest vector.
    void (*decimate_channels)(const float* taps,
                              size_t count,
                              size_t factor,
                              const float* in,
                              float* out,
                              size_t outputs);

    //! \p in is the oldest sample that the first period needs. Unlike the others, this
    //! writes all of the last period's `columns`.
    void (*interpolate)(const interpolator_job&,
                        const float* in,
                        float* out,
                        size_t periods);

    //! Output i has its window at \p in plus the whole samples of position + i * step.
    void (*polyphase)(const polyphase_job&,
                      const float* in,
                      int64_t position,
                      int64_t step,
                      float* out,
                      size_t outputs);

    //! Multiplies complex samples by (c + js) and by a table of phasors, which is given
    //! as (re, re) and as (-im, im). It may work in place.
    void (*rotate)(const float* in,
                   const float* cos,
                   const float* sin,
                   float c,
                   float s,
                   float* out,
                   size_t samples);

    //! Each row may be written a vector too far.
    void (*analyze)(const analysis_job&, const float* in, float* out, size_t hops);

    //! Real samples to complex ones.
    void (*to_complex)(const float* in, float* out, size_t samples);
    //! Each less \p zero.
    void (*to_floats)(sample_type, const void* in, float* out, size_t values, float zero);
};

} // namespace gr::polyfir::kernel::simd
