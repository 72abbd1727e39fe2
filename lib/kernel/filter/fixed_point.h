// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/description.h"
#include "kernel/graph/engine.h"
#include "kernel/ring.h"
#include "kernel/routines/routines.h"

#include <array>

namespace gr::polyfir::kernel {

//! Integer piecewise-polynomial taps on int16 samples of one or two \p lanes.
//!
//! The accumulators wrap modulo 2^64, where their poles cancel exactly, so the result is
//! the integer convolution. It is rounded half up and saturated once, at the output.
class fixed_point : public engine
{
public:
    fixed_point(const fixed_point_description& taps,
                size_t lanes,
                const simd::routines& routines = simd::chosen());

    size_t process(const void* in, size_t count, void* out) override;
    size_t memory() const override { return d_memory; }
    void start_at(uint64_t) override
    {
        d_past.clear();
        d_accumulators = {};
    }

private:
    static constexpr size_t tile = 512; //!< In int16 values.
    void add_jobs(const fixed_point_description& taps);
    void process_tile(const int16_t* in, size_t count, int16_t* out);
    template <size_t Levels = max_degree + 1>
    void accumulate(size_t count, int16_t* out);

    const simd::routines& d_routines;
    size_t d_lanes;
    size_t d_memory;
    size_t d_levels;
    int d_shift;
    std::vector<int64_t> d_delays;
    std::vector<const double*> d_windows; //!< Of the past, at each of those delays.
    std::vector<simd::integer_job> d_jobs;
    ring<double> d_past;
    buffer<uint64_t> d_sums; //!< A tile for each level.
    std::array<std::array<uint64_t, max_degree + 1>, 2> d_accumulators{};
};

} // namespace gr::polyfir::kernel
