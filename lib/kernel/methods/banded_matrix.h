// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "method.h"

namespace gr::polyfir::kernel {

//! y[up p + i] = the sum over k < length of weight(i, k) x[down p + newest(i) - k].
struct periodic_filter {
    size_t up, down, length;
    std::function<size_t(size_t i)> newest; //!< It never falls.
    std::function<std::complex<double>(size_t i, size_t k)> weight;
    bool complex_weights;
};

//! A periodic filter is a banded matrix times the input. This takes it a *column* at a
//! time: a vector of neighbouring outputs, to which each input of their windows adds
//! itself times a vector of weights. So it needs no shuffle and no sum across a vector,
//! at any ratio.
//!
//! The columns repeat after a *round* of a few periods, which keeps its place in the
//! stream.
class banded_matrix : public convolver
{
public:
    banded_matrix(const problem& job, const periodic_filter& filter);
    //! \p skew is how many more inputs a column reaches than its first output.
    static cost_model
    cost(const problem& job, size_t up, size_t length, double skew, bool complex_weights);

    size_t history() const override { return d_history; }
    void convolve(const float* in, uint64_t first, size_t count, float* out) override;

private:
    struct column {
        size_t first;   //!< Its first output, in the round.
        int64_t oldest; //!< The first input of its window.
        size_t terms;
        size_t table; //!< The terms of the columns before it.
    };

    //! Whether a NaN must be kept from the outputs before it, whatever a call brings.
    static bool masks(const problem& job)
    {
        return job.keeps == guarantee::repeatable && !job.on_arrays;
    }
    int64_t newest(size_t output) const
    {
        return output / d_up * d_down + d_newest[output % d_up];
    }
    //! Those of a round of so many periods. The last may overlap the one before.
    std::vector<column> columns_of(size_t periods) const;
    //! Outputs \p first to \p end, counted from the round that begins with \p in.
    void run_column(
        const column& at, const float* in, size_t first, size_t end, float* out) const;

    const simd::routines& d_routines;
    const size_t d_up, d_down;
    const size_t d_together;    //!< Outputs in a column.
    const size_t d_term_floats; //!< In the table.
    const bool d_masks;
    simd::band_job d_job;
    std::vector<size_t> d_newest;
    std::vector<column> d_columns;
    size_t d_round = 0; //!< In outputs.
    size_t d_history = 0;
    buffer<float> d_table;
};

} // namespace gr::polyfir::kernel
