// SPDX-License-Identifier: GPL-3.0-or-later
#include "decimator.h"

namespace gr::polyfir::kernel {
namespace {

//! One segment of all the taps, or a segment for each phase's tap, whichever is faster.
//! The second wastes products on padding, but loads each input vector only once.
simd::decimator_job arrangement(const problem& job)
{
    const size_t taps = job.filter->taps.size(), factor = job.filter->down,
                 lanes = job.lanes;
    const size_t vectors = std::ceil(job.vectors(taps)),
                 columns = std::ceil(job.vectors(factor));
    const size_t segments = round_up(taps, factor) / factor;
    if (segments * columns < costs::products_per_load * vectors &&
        segments <= simd::longest_sum)
        return { lanes, factor * lanes, segments, columns, nullptr, nullptr };
    return { lanes, factor * lanes, 1, vectors, nullptr, nullptr };
}

} // namespace

decimator::decimator(const problem& job)
    : d_routines(job.routines),
      d_factor(job.filter->down),
      d_job(arrangement(job)),
      d_columns_in_part(simd::longest_sum / d_job.segments),
      d_sum(d_routines, (d_job.columns - 1) / d_columns_in_part + 1, 8 * vector_pair),
      d_table(d_job.segments * d_job.columns * d_routines.width),
      d_quadrature(job.lanes == 2 ? d_table.size() : 0)
{
    d_job.taps = d_table.data();
    set_taps(job.filter->taps, 0);
}

double decimator::cost(const problem& job, bool complex)
{
    const simd::decimator_job shape = arrangement(job);
    const size_t width = job.routines.width;
    // Outputs share their loads where they have segments, or lie a half or a quarter
    // vector apart.
    const bool shares =
        shape.segments > 1 ||
        (!complex && (2 * shape.pitch == width || 4 * shape.pitch == width));
    const double product = costs::rate_product * (complex  ? 2
                                                  : shares ? 1
                                                           : costs::products_per_load);
    return product * shape.segments * shape.columns +
           job.vectors(costs::decimator * job.filter->down) + costs::row;
}

void decimator::set_taps(const complex_taps& taps, std::complex<float> bias)
{
    const size_t width = d_routines.width,
                 span = d_job.segments == 1 ? taps.size() : d_factor;
    const bool complex =
        std::any_of(taps.begin(), taps.end(), [](auto tap) { return tap.imag() != 0; });
    // Each segment is padded at its older end, so that no window reaches past its output.
    for (size_t segment = 0, age = 0; segment < d_job.segments; ++segment)
        for (size_t i = 1; i <= span && age < taps.size(); ++i, ++age) {
            const size_t place = d_job.columns * width - i * d_job.lanes;
            const size_t at =
                ((place / width + 1) * d_job.segments - 1 - segment) * width +
                (place & (width - 1));
            std::fill_n(&d_table[at], d_job.lanes, taps[age].real());
            if (complex)
                put_complex(taps[age], &d_table[at], &d_quadrature[at]);
        }
    d_job.quadrature = complex ? d_quadrature.data() : nullptr;
    d_job.bias = bias;
}

void decimator::sum(samples_in window, float* out, size_t outputs) const
{
    if (d_job.columns <= d_columns_in_part)
        return d_routines.decimate(d_job, window, out, outputs);
    const auto sum_part = [&](size_t index, size_t first, size_t count, float* to) {
        const size_t column = index * d_columns_in_part,
                     skipped = column * d_routines.width;
        simd::decimator_job part = d_job;
        part.columns = std::min(d_job.columns - column, d_columns_in_part);
        part.taps += skipped * part.segments;
        part.quadrature += part.quadrature ? skipped * part.segments : 0;
        part.bias *= index == 0;
        d_routines.decimate(
            part, window + (first * d_factor + skipped), to, count / part.lanes);
    };
    d_sum.run(out, outputs * d_job.lanes, sum_part);
}

offers offer_decimator(const problem& job)
{
    if (!job.filter || job.filter->up > 1)
        return {};
    return { offer_of<decimator>(job, { decimator::cost(job, job.filter->is_complex) }) };
}

} // namespace gr::polyfir::kernel
