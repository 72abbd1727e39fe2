// SPDX-License-Identifier: GPL-3.0-or-later
// The routines that change the rate, or tune.
//
// Unlike the others these run vectors along the taps, count in samples of `lanes` floats,
// and write exactly the samples that they are asked for. Taps are in the order of the
// input, oldest first, and repeated for each lane.
#pragma once

#include "kernel/sample_type.h"

#include <array>
#include <complex>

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
    std::complex<float> bias = 0; //!< Added to each complex output.
};

//! A decimator with tuned symmetric taps: see methods/hermitian_rows.cc.
struct rows_job {
    //! In samples. A row's two halves are padded towards each other, to a multiple of
    //! this.
    static constexpr size_t step = 8;
    //! A shorter row does not repay the work at its end.
    static constexpr size_t shortest = 16, longest = 48;
    //! In floats. Wider vectors wait for the input, and not for their products.
    static constexpr size_t widest = 8;
    static constexpr size_t fewest_segments = 2, most_segments = 4;

    size_t row; //!< In samples.
    size_t segments;
    //! For each column, and each pair of segments from the outermost in: Re A, Im B, Re B
    //! and Im A. The imaginary parts are as (im, -im).
    const float* table;
    std::complex<float> bias = 0; //!< Added to each output.
};

//! Each input is broadcast, and weighs `columns` vectors in each of `segments` periods.
struct interpolator_job {
    static constexpr size_t most_complex = 4; //!< Segments.

    size_t lanes;
    size_t pitch; //!< Floats of output for each input.
    size_t segments;
    size_t columns;
    const float* taps; //!< As in decimator_job, and so is the next.
    const float* quadrature = nullptr;
    const float* in = nullptr; //!< The oldest sample that the first period needs.
    float* out = nullptr;      //!< This one writes all of the last period's columns.
    size_t periods = 0;
};

//! A decimator with \p count symmetric taps, on samples that fill the widest vector.
struct lockstep_job {
    const float* taps;
    size_t count, factor;
    const float* in;
    float* out;
    size_t outputs;
};

//! A row of taps for each phase. Positions are in fixed point, with 32 fractional bits.
struct polyphase_job {
    size_t lanes;
    size_t vectors; //!< That are summed,
    size_t pitch;   //!< of so many in a row.
    size_t phases;
    //! If so, each row is followed by its slope towards the next, `phases` is a power of
    //! two, and positions count phases. Otherwise they count samples.
    bool interpolated;
    const float* rows;
    //! Output i has its window at `in` plus the whole samples of position + i * step.
    const float* in = nullptr;
    int64_t position = 0, step = 0;
};

//! One fast stream and its phases: sample m factor + p of it is sample m of phases[p].
struct phases_job {
    size_t factor;
    size_t lanes;
    float* const* phases;
    size_t samples; //!< Of each.
};

//! An oscillator over some samples, as the product of a table and one phasor.
struct mix_job {
    //! If so, the samples are multiplied by its real part alone, and may be real.
    bool cosine;
    //! For each float. The table is (re, re) and (-im, im), or for a cosine (im, im).
    const float *cos, *sin;
    std::complex<float> phasor;
};

struct rate_routines {
    //! \p in is the first output's window. Integers must have two lanes.
    void (*decimate)(const decimator_job&, samples_in in, float* out, size_t outputs);
    void (*decimate_rows)(const rows_job&, samples_in in, float* out, size_t outputs);
    void (*decimate_channels)(const lockstep_job&);
    void (*interpolate)(const interpolator_job&);
    void (*polyphase)(const polyphase_job&, float* out, size_t outputs);

    //! It may work in place. Integers lose their zero.
    void (*mix)(const mix_job&, samples_in in, float* out, size_t floats);
    //! Makes floats of \p values, each less \p zero; and if it \p widens, complex
    //! samples.
    void (*convert)(samples_in in, float zero, bool widens, float* out, size_t values);

    //! Writes the phases that are not null. It may read a vector pair further.
    void (*split)(const phases_job&, const float* in);
    //! The same, but of phases p < q with p + q = \p mirror, q takes their sum and p
    //! takes q's less its own. That is the factor or one less; and the factor is more
    //! than a vector's samples, and the samples no fewer.
    void (*split_pairs)(const phases_job&, size_t mirror, const float* in);
    //! Their sum and their difference, in whole vectors. It may work in place.
    void (*butterfly)(std::array<const float*, 2> in,
                      std::array<float*, 2> out,
                      size_t n);
    void (*interleave)(const phases_job&, float* out);
};

} // namespace gr::polyfir::kernel::simd
