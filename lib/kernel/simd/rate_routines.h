// SPDX-License-Identifier: GPL-3.0-or-later
// The vector routines that change the rate, or tune.
//
// Unlike those of routines.h these run vectors along the taps, count in samples of
// `lanes` floats, and write exactly the samples that they are asked for. Taps are in the
// order of the input, oldest first, and repeated for each lane.
#pragma once

#include "kernel/buffer.h"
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

//! A decimator with tuned symmetric taps: see graph/folded_rows.h.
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
    float bias[2] = {}; //!< Added to each output.
};

//! Each input is broadcast, and weighs `columns` vectors in each of `segments` periods.
//! If several periods just fill a vector, its real taps are repeated for each.
struct interpolator_job {
    static constexpr size_t most_complex = 4; //!< Segments.

    size_t lanes;
    size_t pitch; //!< Floats of output for each input.
    size_t segments;
    size_t columns;
    const float* taps; //!< As in decimator_job, and so is the next.
    const float* quadrature = nullptr;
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

//! Several windows, each weighted and folded to one period of an analysis_job.
struct folding_job {
    size_t segments; //!< Periods in a window.
    size_t padding;  //!< Floats of the first that have no taps.
    const float* taps;
    const float* window; //!< The first.
    size_t in_pitch;
    //! They are so many of `all_hops`, from `first_hop` on and `hop_step` apart.
    size_t hops, all_hops, first_hop, hop_step;
};

//! Of a node of the transform's tree, each as re, re, -im, im.
struct analysis_root {
    float root[4];
    float cube[4];
};

//! A transform of each of several folded windows. It stops at *leaves* of one vector
//! each, which hold as many bins as a vector has samples.
struct analysis_job {
    static constexpr size_t fewest_bins = 16, most_bins = 4096;

    size_t lanes; //!< Of the input.
    size_t bins;  //!< A power of two.
    const analysis_root* roots;
    //! For each leaf and the end, how many of the leaves before it are wanted.
    const uint32_t* wanted_before;
    //! For each leaf, a vector for each hop. Complex input lies there too, and real input
    //! after it.
    float* work;
};

//! Complex channels that lie side by side, and fill the widest vector.
constexpr size_t channels_together = widest_vector / 2;

//! Each of those channels takes its bin from a leaf, and tunes it. Phasors are a vector
//! of (re, re) and then one of (-im, im).
struct bins_job {
    size_t channels;
    const uint32_t* leaves;
    const float* weights; //!< For each channel, the phasors of the samples in its leaf.
    const float* bases;   //!< For each channel, one more for them all: re, re, -im, im.
    const float* steps;   //!< For each hop, the phasors of all the channels.
};

struct rate_routines {
    //! \p in is the first output's window.
    //! Integers must have two lanes.
    void (*decimate)(
        const decimator_job&, sample_type, const void* in, float* out, size_t outputs);

    void (*decimate_rows)(
        const rows_job&, sample_type, const void* in, float* out, size_t outputs);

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
    //! as (re, re) and as (-im, im). It may work in place. Integers lose their zero.
    void (*rotate)(sample_type,
                   const void* in,
                   const float* cos,
                   const float* sin,
                   float c,
                   float s,
                   float* out,
                   size_t samples);

    //! This takes the transform's first levels too, and the next does the rest.
    void (*fold)(const analysis_job&, const folding_job&);
    void (*analyze)(const analysis_job&, size_t hops);
    //! From the \p work of as many hops, to samples that fill the widest vector.
    void (*take_bins)(const bins_job&, const float* work, float* out, size_t hops);

    //! Real samples to complex ones.
    void (*to_complex)(const float* in, float* out, size_t samples);
    //! Each less \p zero.
    void (*to_floats)(sample_type, const void* in, float* out, size_t values, float zero);
};

} // namespace gr::polyfir::kernel::simd
