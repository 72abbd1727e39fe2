// SPDX-License-Identifier: GPL-3.0-or-later
// The steps that a graph runs on its delay lines for each tile.
#pragma once

#include "fir_plan.h"
#include "kernel/description/program.h"
#include "kernel/oscillator.h"
#include "kernel/sample_type.h"
#include "line.h"
#include "partition.h"

#include <map>
#include <memory>

namespace gr::polyfir::kernel {

struct workspace {
    const simd::routines& routines;
    size_t lanes; //!< Floats in a sample.
    std::vector<line> lines;
    //! Of the lines, for this tile. The first and the output may be in the caller's
    //! arrays.
    std::vector<float*> heads;
    const void* fresh;     //!< This tile's input, in the caller's array.
    const float* upcoming; //!< Where the next tile's input probably is.
    rate_clock clock;
    sample_type fresh_type = sample_type::float32;

    //! floats / lanes, without the division, which a short call would feel.
    uint64_t samples(uint64_t floats) const { return floats >> (lanes - 1); }
};

class operation
{
public:
    virtual ~operation() = default;
    //! Brings its output lines up to their fill.
    virtual void run(workspace& space) = 0;
    //! Forgets all the past, once the lines have been set to where they start again.
    virtual void restart(const workspace&) {}
    //! Returns whether it multiplies its output by an oscillator from now on.
    virtual bool tune_output(oscillator) { return false; }
};

using operation_ptr = std::unique_ptr<operation>;

//! An operation, and the floats of history that it needs in the line that it reads.
struct line_reader {
    operation_ptr run;
    size_t history;
};

operation_ptr make_fir(fir_plan plan, uint32_t out);

//! A part's taps on the signal at \p from, which is a block old or more. A whole block is
//! thus at hand when its first output is due, and none is held back. Its history is from
//! there back.
line_reader make_spectral(const term_part& part,
                          size_t lanes,
                          tap_point from,
                          uint32_t out,
                          const simd::routines& routines);

//! An exact copy, for a lone tap of 1.
operation_ptr make_copy(tap_point from, uint32_t out);

//! What a split makes of every factor-th sample of a line.
struct phase_lines {
    //! For p, the line that takes those which are p samples late.
    std::map<uint32_t, uint32_t> of_phase;
    //! Some of those lines, each of which then makes a butterfly with the next, in place.
    std::vector<uint32_t> pairs;
};

operation_ptr make_split(uint32_t in, size_t factor, const phase_lines& outs);

//! Line \p out takes a + b, and the next line a - b.
operation_ptr make_butterfly(tap_point a, tap_point b, uint32_t out);

//! ((1 + z^-d) / 2)^powers[i] for d = floats * 2^i. The first d is a power of two, the
//! last is at least half of the widest vector, and no power is below the one before.
operation_ptr make_sums(
    size_t floats, std::vector<size_t> powers, size_t width, uint32_t in, uint32_t out);

operation_ptr make_difference(uint32_t in, uint32_t out);

//! One sample of each of the lines \p in, in turn.
operation_ptr make_interleave(std::vector<uint32_t> in, uint32_t out);

//! \p step is how many of the program's samples pass for each that is mixed.
operation_ptr
make_mix(const mix_stage& stage, size_t step, size_t lanes, uint32_t in, uint32_t out);

operation_ptr make_recursive(
    const recursive_stage& stage, size_t lanes, size_t tile, uint32_t in, uint32_t out);

} // namespace gr::polyfir::kernel
