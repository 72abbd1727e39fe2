// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_track.h"
#include "farrow.h"
#include "kernel/ring.h"

namespace gr::polyfir::kernel {

//! Delays a stream by whatever a delay_track::segment says, through a Farrow design.
class delay_line
{
public:
    //! One stretch of a stream with all that is to be done to it.
    struct job {
        const float* in;
        const float* extra; //!< Delay to add to each sample, or null.
        float* out;
        double* applied; //!< Receives each sample's delay, unless null.
        size_t samples;
        const delay_track::segment& delay;
        double cycles;           //!< Rotates the output by this,
        double cycles_per_delay; //!< and by this for each sample of delay.
    };

    delay_line(size_t lanes,
               double max_delay,
               bool analytic,
               const simd::routines& routines);

    //! Returns whether any delay had to be held at a limit.
    bool run(farrow& design, const job& work);

    //! Forgets the past, and goes on from sample \p position.
    void start_at(uint64_t position)
    {
        d_past.clear();
        d_position = position;
    }

    uint64_t position() const { return d_position; }
    size_t output_lanes() const { return d_output_lanes; }

private:
    static constexpr size_t tile = farrow::tile;

    bool run_steady(farrow& design, const job& work, size_t first, size_t samples);
    bool run_moving(farrow& design, const job& work, size_t first, size_t samples);
    void rotate(const job& work, size_t samples, double per_fraction, float gain);
    const float* window(const job& work, size_t first, size_t samples, size_t age);
    void store_up_to(const job& work, size_t sample);

    const simd::routines& d_routines;
    size_t d_lanes;
    size_t d_output_lanes;
    double d_max_delay;
    ring<float> d_past;
    size_t d_stored = 0; //!< Samples of the current job that are in d_past.
    uint64_t d_position = 0;
    buffer<double> d_delays{ tile + vector_pair };
    buffer<int32_t> d_whole{ tile + 2 * vector_pair };
    buffer<float> d_fractions{ 2 * tile + 2 * vector_pair };
    buffer<float> d_cycles{ tile + vector_pair };
    buffer<float> d_result{ 2 * tile + 4 * vector_pair };
};

} // namespace gr::polyfir::kernel
