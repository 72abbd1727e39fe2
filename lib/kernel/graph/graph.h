// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/live/engine.h"
#include "schedule.h"

namespace gr::polyfir::kernel {

constexpr int max_decimation = 4096;

//! Runs a program on float samples of one or two \p lanes. An output item is one sample
//! of each of the program's outputs.
class graph : public engine
{
public:
    graph(const program& source,
          size_t lanes,
          size_t decimation = 1,
          const simd::routines& routines = simd::chosen());

    size_t process(const void* in, size_t count, void* out) override;
    size_t memory() const override { return d_memory; }

private:
    //! With \p in_place, the input and its history are read where they lie.
    size_t process_tile(const float* in, size_t count, float* out, bool in_place);

    schedule d_schedule;
    workspace d_space;
    std::vector<const float*> d_results;
    size_t d_memory;
    size_t d_alignment;
    uint64_t d_samples = 0;
    bool d_was_in_place = false;
};

} // namespace gr::polyfir::kernel
