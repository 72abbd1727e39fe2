// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "engine.h"
#include "layout.h"

namespace gr::polyfir::kernel {

//! Runs a layout's operations a *tile* of the input at a time, so that its lines stay in
//! the cache. An output item is one sample of each of the program's outputs. With a
//! program.input_step, counts and positions are still in inputs, though only the samples
//! of node 0 are given.
class graph : public engine
{
public:
    graph(const program& source, layout laid_out, const simd::routines& routines);

    size_t process(const void* in, size_t count, void* out) override;
    size_t memory() const override { return d_memory; }
    void start_at(uint64_t position) override;
    void set_clock(const rate_clock& clock) override { d_space.clock = clock; }
    void tune_input(size_t, oscillator to) override;
    void tune_output(oscillator to) override;

private:
    //! How much of a call of \p count samples the next tile takes, after \p done.
    size_t next_tile(size_t done, size_t count) const;
    //! Runs the operations, and returns how many output items they made.
    size_t run_tile(float* out);
    //! Calls visit(line, its floats so far) for each line.
    template <class Visit>
    void for_each_line(Visit visit);

    layout d_layout;
    workspace d_space;
    const size_t d_memory;
    const ratio d_input_rate;   //!< Of node 0,
    const size_t d_input_lanes; //!< and the values in each of the caller's samples.
    const bool d_tunes_output;
    //! Tiles end at multiples of this, where every line's vector pair does.
    const size_t d_alignment;
    //! Enough to hold the input's history, or 0 if no tile is cut short to borrow.
    size_t d_first_tile = 0;
    bool d_may_borrow; //!< Whether the first operation would only copy.
    size_t d_running;  //!< Operations. An idle tuner of the output is left off.
    //! Of each line; or null if it is that of the line before, which spares a division.
    std::vector<const node_rate*> d_rates;
    std::vector<float*> d_results;
    uint64_t d_position = 0;
};

} // namespace gr::polyfir::kernel
