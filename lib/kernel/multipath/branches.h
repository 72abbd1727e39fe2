// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/delay/farrow.h"
#include "kernel/description/own_taps.h"
#include "kernel/ring.h"
#include "path.h"

namespace gr::polyfir::kernel {

//! The outputs of a Farrow design's subfilters, with their past. They depend only on the
//! input, so all the paths share them, and a path then costs one polynomial a sample.
class branches
{
public:
    static constexpr size_t tile = 512; //!< The most samples in a call.

    branches(const description& design,
             double max_delay,
             size_t paths,
             const simd::routines& routines);

    size_t latency() const { return d_farrow.latency(); }
    //! What the subfilters cost, and what the paths add.
    const std::vector<planned_stage>& plan() const { return d_plan; }
    size_t count() const { return d_farrow.subfilters(); }

    void clear();
    //! Takes \p samples of \p input, from the one that is \p age samples old.
    void push(const ring<float>& input, size_t age, size_t samples);

    //! Adds a path to \p out, for \p samples from \p first on. The latest push() ended at
    //! \p end, and so does the \p input. It may write a vector pair further.
    void add(const path::piece& piece,
             const ring<float>& input,
             uint64_t first,
             size_t samples,
             uint64_t end,
             float* out);

    //! Adds the same path, if it is still, to the \p taps of a fixed filter.
    void add_taps(const path::piece& piece, complex_taps& taps) const;

private:
    const simd::routines& d_routines;
    const farrow d_farrow;
    std::vector<planned_stage> d_plan;
    std::vector<ring<float>> d_past;
    buffer<float> d_scratch{ 2 * tile + 2 * vector_pair }, d_cycles{ tile + vector_pair };
};

} // namespace gr::polyfir::kernel
