// SPDX-License-Identifier: GPL-3.0-or-later
// Any change of rate as it is defined: a dot product for each output, with the row of
// taps for its phase.
#include "kernel/parts/phase_table.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

class dot_products : public convolver
{
public:
    explicit dot_products(const problem& job)
        : d_up(job.filter->up),
          d_down(job.filter->down),
          d_lanes(job.lanes),
          d_table(job.routines, job.filter->taps, d_up, d_lanes, false)
    {
    }

    size_t history() const override { return d_table.window(); }

    void convolve(const float* in, uint64_t first, size_t count, float* out) override
    {
        constexpr uint64_t sample = uint64_t{ 1 } << phase_table::fraction_bits;
        for (size_t done = 0; done < count; done += d_table.most_outputs) {
            // In phases. Half of one more keeps rounding from missing any.
            const uint64_t time = (first % d_up + done) * d_down;
            d_table.sum(in + time / d_up * d_lanes,
                        (time % d_up * sample + sample / 2) / d_up,
                        d_down * sample / d_up,
                        out + done * d_lanes,
                        std::min(count - done, d_table.most_outputs));
        }
    }

private:
    const size_t d_up, d_down, d_lanes;
    const phase_table d_table;
};

} // namespace

offers offer_dot_products(const problem& job)
{
    if (!job.filter)
        return {};
    const double vectors = std::ceil(job.vectors(job.filter->window()));
    const bool far = vectors * job.filter->up > costs::cached_vectors;
    const double each_vector = costs::row_product + far * costs::far_load / 2;
    const double cost =
        (costs::row + each_vector * vectors) * (1 + job.filter->is_complex);
    return { offer_of<dot_products>(job, { cost }) };
}

} // namespace gr::polyfir::kernel
