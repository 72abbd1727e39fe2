// SPDX-License-Identifier: GPL-3.0-or-later
// An input decimator by D whose complex taps g are their own mirror image conjugated, as
// tuned symmetric taps are. It takes no more products than real taps would.
//
// Its window is a few rows of D samples. Two samples that mirror each other in a row, a
// and b, have taps g_a and g_b in one segment, and conj(g_b) and conj(g_a) in the
// segment that mirrors that one. With A, B = (g_a +- g_b) / 2, the two segments take
// P + Q and P - Q, where
//
//     P = Re A (a + b) + j Im B (a - b),    Q = Re B (a - b) + j Im A (a + b).
//
// A segment in the middle is its own mirror, and has no Q.
#include "input_decimator.h"

namespace gr::polyfir::kernel {
namespace {

using simd::rows_job;

class hermitian_rows
{
public:
    explicit hermitian_rows(const problem& job)
        : d_routines(job.routines),
          d_table(round_up(job.filter->down, rows_job::step) * 2 *
                  job.filter->taps.size() / job.filter->down),
          d_job{ job.filter->down,
                 job.filter->taps.size() / job.filter->down,
                 d_table.data() }
    {
    }

    size_t history() const { return d_job.segments * d_job.row - 1; }

    void set_taps(const complex_taps& taps, std::complex<float> bias)
    {
        const size_t width = d_routines.width;
        d_job.bias = bias;
        for (size_t a = 0; 2 * a < d_job.row; ++a) {
            const size_t b = d_job.row - 1 - a, lane = 2 * a % width;
            float* to = &d_table[(2 * a - lane) * 2 * d_job.segments + lane];
            const auto put = [&](double real, double imaginary) {
                put_complex({ real, imaginary }, to, to + width);
                to += 2 * width;
            };
            const double share = a == b ? 0.25 : 0.5; // A centre is paired with itself.
            for (size_t s = 0; 2 * s < d_job.segments; ++s) {
                const auto* const oldest = &taps[(s + 1) * d_job.row - 1];
                const auto sum = share * (*(oldest - a) + *(oldest - b));
                const auto difference = share * (*(oldest - a) - *(oldest - b));
                put(sum.real(), difference.imag());
                if (2 * s + 1 < d_job.segments)
                    put(difference.real(), sum.imag());
            }
        }
    }

    void sum(samples_in window, float* out, size_t outputs) const
    {
        d_routines.decimate_rows(d_job, window, out, outputs);
    }

private:
    const simd::routines& d_routines;
    const buffer<float> d_table;
    rows_job d_job;
};

} // namespace

offers offer_hermitian_rows(const problem& job)
{
    using method = input_decimator<hermitian_rows>;
    if (!method::applies(job) || job.earlier<tuning_stage>()->at_rest ||
        job.filter->is_complex)
        return {};
    const complex_taps& taps = job.filter->taps;
    const size_t factor = job.filter->down, segments = taps.size() / factor,
                 padded = round_up(factor, rows_job::step);
    if (job.routines.width > rows_job::widest || taps.size() % factor ||
        segments < rows_job::fewest_segments || segments > rows_job::most_segments ||
        padded < rows_job::shortest || padded > rows_job::longest ||
        !std::equal(taps.begin(), taps.end(), taps.rbegin()))
        return {};
    const double products = segments + 1; // Forming the pairs counts as one.
    const double each_vector = costs::decimator + costs::rate_product * products;
    return { method::offered(job, job.vectors(padded) * each_vector + costs::row) };
}

} // namespace gr::polyfir::kernel
