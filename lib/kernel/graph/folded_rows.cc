// SPDX-License-Identifier: GPL-3.0-or-later
#include "folded_rows.h"
#include "complex_tap.h"

#include <algorithm>

namespace gr::polyfir::kernel {

using simd::rows_job;

bool folded_rows::suits(const std::vector<double>& taps, size_t factor, size_t width)
{
    const size_t segments = taps.size() / factor;
    const size_t padded = round_up(factor, rows_job::step);
    // Padding may take a quarter of a row.
    return width <= rows_job::widest && taps.size() % factor == 0 &&
           segments >= rows_job::fewest_segments && segments <= rows_job::most_segments &&
           4 * factor >= 3 * padded && padded >= rows_job::shortest &&
           padded <= rows_job::longest &&
           std::equal(taps.begin(), taps.end(), taps.rbegin());
}

folded_rows::folded_rows(size_t taps, size_t factor, size_t width)
    : job{ factor, taps / factor, nullptr },
      d_width(width),
      d_table(round_up(factor, rows_job::step) * 2 * job.segments)
{
    job.table = d_table.data();
}

void folded_rows::set_taps(const std::vector<std::complex<double>>& taps)
{
    for (size_t a = 0; 2 * a < job.row; ++a) {
        const size_t b = job.row - 1 - a, lane = 2 * a % d_width;
        float* to = &d_table[(2 * a - lane) * 2 * job.segments + lane];
        const auto put = [&](double real, double imaginary) {
            put_complex({ real, imaginary }, to, to + d_width);
            to += 2 * d_width;
        };
        const double share = a == b ? 0.25 : 0.5; // A row's centre is paired with itself.
        for (size_t s = 0; 2 * s < job.segments; ++s) {
            const auto* const oldest = &taps[(s + 1) * job.row - 1];
            const auto sum = share * (*(oldest - a) + *(oldest - b));
            const auto difference = share * (*(oldest - a) - *(oldest - b));
            put(sum.real(), difference.imag());
            if (2 * s + 1 < job.segments)
                put(difference.real(), sum.imag());
        }
    }
}

} // namespace gr::polyfir::kernel
