// SPDX-License-Identifier: GPL-3.0-or-later
// A few taps at one rate, each times a vector of neighbouring inputs. Unlike the direct
// form it shifts its samples within registers, and unlike a banded matrix it multiplies
// no zeros.
#include "kernel/oscillator.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

//! Each tap takes a whole vector of the table.
constexpr size_t longest_short_fir = 32;

class short_fir : public convolver
{
public:
    short_fir(const problem& job, size_t count)
        : d_routines(job.routines),
          d_table(count * (1 + job.filter->is_complex) * d_routines.width),
          d_job{ job.lanes, job.filter->is_complex, count, d_table.data() }
    {
        const size_t width = d_routines.width;
        float* vector = d_table.data() + d_table.size();
        for (const auto tap : job.filter->taps) {
            vector -= (1 + d_job.complex_taps) * width;
            std::fill_n(vector, width, tap.real());
            for (size_t i = 0; d_job.complex_taps && i < width; i += 2)
                put_complex(tap, vector + i, vector + width + i);
        }
    }

    size_t history() const override { return d_job.count; }

    void convolve(const float* in, uint64_t, size_t count, float* out) override
    {
        d_routines.short_fir(
            d_job, in - history() * d_job.lanes, out, count * d_job.lanes);
    }

private:
    const simd::routines& d_routines;
    const buffer<float> d_table;
    const simd::short_fir_job d_job;
};

} // namespace

offers offer_short_fir(const problem& job)
{
    if (!job.filter || job.filter->up * job.filter->down > 1 ||
        job.filter->taps.size() > longest_short_fir)
        return {};
    const bool is_complex = job.filter->is_complex;
    const size_t count =
        round_up(job.filter->taps.size(), is_complex ? 1 : 4 / job.lanes);
    const double cost = costs::copy + count * (is_complex ? 2 * costs::rate_product
                                                          : costs::short_product);
    return { offer_of<short_fir>(job, { job.vectors(cost) }, count) };
}

} // namespace gr::polyfir::kernel
