// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/parts/long_sum.h"
#include "method.h"

namespace gr::polyfir::kernel {

//! A polyphase decimator by a whole factor, with vectors along its taps: see
//! simd::decimator_job.
class decimator : public convolver
{
public:
    explicit decimator(const problem& job);
    //! For each output, if its taps are \p complex.
    static double cost(const problem& job, bool complex);

    size_t history() const override
    {
        return (d_job.segments - 1) * d_factor +
               (d_job.columns * d_routines.width >> (d_job.lanes - 1)) - 1;
    }
    void convolve(const float* in, uint64_t, size_t count, float* out) override
    {
        sum(in - history() * d_job.lanes, out, count);
    }

    //! As many as it had, newest first. \p bias is added to each complex output.
    void set_taps(const complex_taps& taps, std::complex<float> bias);
    //! \p window is the first output's.
    void sum(samples_in window, float* out, size_t outputs) const;

private:
    const simd::routines& d_routines;
    const size_t d_factor;
    simd::decimator_job d_job;
    const size_t d_columns_in_part; //!< Of a long sum.
    const long_sum d_sum;
    const buffer<float> d_table, d_quadrature;
};

} // namespace gr::polyfir::kernel
