// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/live/engine.h"
#include "schedule.h"

namespace gr::polyfir::kernel {

constexpr int max_decimation = 4096;

//! Runs a program on float samples of one or two \p lanes. An output item is one sample
//! of each of the program's outputs. With a program.input_step, counts and positions are
//! still in inputs, though only the samples of node 0 are given.
class graph : public engine
{
public:
    graph(const program& source,
          size_t lanes,
          size_t decimation = 1,
          const simd::routines& routines = simd::chosen());

    size_t process(const void* in, size_t count, void* out) override;
    size_t memory() const override { return d_memory; }
    void start_at(uint64_t position) override;
    void set_clock(const rate_clock& clock) override { d_space.clock = clock; }
    void tune_input(size_t, oscillator to) override;
    void tune_output(oscillator to) override;

    //! Takes complex samples of \p type from now on, if its first stage can, and says so.
    bool read_as(sample_type type);

private:
    //! With \p in_place, the input and its history are read where they lie.
    size_t process_tile(const float* in, size_t count, float* out, bool in_place);

    //! Calls visit(line, its floats so far) for each line.
    template <class Visit>
    void for_each_line(Visit visit);
    void take_input(const float* in, bool in_place);

    schedule d_schedule;
    workspace d_space;
    std::vector<const float*> d_results;
    //! Each run of lines at one rate, which spares a division for each.
    std::vector<std::pair<node_rate, std::vector<size_t>>> d_lines_by_rate;
    const bool d_real_input;
    const bool d_input_as_given; //!< Whether line 0 holds just what the caller gives.
    size_t d_memory;
    size_t d_alignment;
    size_t d_tile; //!< The schedule's, or less while the output is mixed.
    size_t d_first_tile =
        0; //!< Enough to hold the input's history, or 0 if never cut short.
    uint64_t d_samples = 0;
    bool d_was_in_place = false;
    rotator d_input_mixer;
    rotator d_output_mixer;
};

} // namespace gr::polyfir::kernel
