// SPDX-License-Identifier: GPL-3.0-or-later
#include "farrow.h"
#include "kernel/require.h"

namespace gr::polyfir::kernel {
namespace {

const farrow_description& checked(const farrow_description& design)
{
    design.validate();
    return design;
}

std::vector<fir_tap> unset_taps(size_t first, size_t step, size_t end, size_t lanes)
{
    std::vector<fir_tap> taps;
    for (size_t k = first; k < end; k += step) {
        const tap_point point{ 0, int32_t(k * lanes) };
        taps.push_back({ point, point, 0, 0.0f });
    }
    return taps;
}

} // namespace

farrow::farrow(const farrow_description& design,
               size_t lanes,
               const simd::routines& routines)
    : d_routines(routines),
      d_design(checked(design)),
      d_lanes(lanes),
      d_half(design.half_length()),
      d_latency(design.latency()),
      d_coefficients(d_half * design.subfilters.size()),
      d_active(d_half),
      d_centre(design.subfilters.size()),
      d_scratch(design.analytic ? (d_centre.size() + 1) * (tile * lanes + 2 * vector_pair)
                                : 0)
{
    const size_t step = 1 + design.analytic;
    for (size_t first = 0; first < step; ++first)
        d_plans.emplace_back(unset_taps(first, step, span(), lanes),
                             std::vector<size_t>{},
                             tile * lanes,
                             routines);

    const size_t rows = design.subfilters.size();
    for (size_t k = 0; k < rows; ++k) {
        const auto& row = design.subfilters[k];
        const bool has_centre = design.analytic && k % 2 == 0;
        d_centre[k] = has_centre ? row[0] : 0;
        for (size_t i = 0; i + has_centre < row.size(); ++i) {
            d_coefficients[(d_half - 1 - i) * rows + k] = row[i + has_centre];
            d_active[d_half - 1 - i] = k + 1;
        }
    }
}

std::vector<planned_stage> farrow::plan() const
{
    return { { 1, "direct", text("{} taps, while the delay is steady", span()), 1 },
             { 1, "farrow", text("{} subfilters, while it moves", subfilters()), 1 } };
}

simd::farrow_job farrow::job() const
{
    return { subfilters(),
             d_half,
             d_coefficients.data(),
             d_active.data(),
             d_centre.data(),
             d_lanes,
             analytic() ? d_scratch.data() : nullptr };
}

void farrow::subfilter_outputs(const float* window,
                               float* const* out,
                               size_t floats) const
{
    d_routines.subfilter_outputs(job(), window + (d_latency + 1) * d_lanes, out, floats);
}

void farrow::moving(const float* window,
                    const float* fractions,
                    float* out,
                    size_t floats)
{
    d_routines.farrow(job(), window + (d_latency + 1) * d_lanes, fractions, out, floats);
}

double farrow::tap(size_t index, double fraction) const
{
    const bool older = index >= d_half;
    const size_t i = older ? index - d_half : d_half - 1 - index;
    const double mu = older ? 0.5 - fraction : fraction - 0.5;
    double bend = 0;
    for (auto row = d_design.subfilters.rbegin(); row != d_design.subfilters.rend();
         ++row)
        bend = bend * mu + (i < row->size() ? (*row)[i] : 0);
    return (i == 0 ? 0.5 - mu : 0) + fraction * (fraction - 1) * bend;
}

double farrow::analytic_tap(size_t index, double fraction) const
{
    const int64_t place = int64_t(index / 2) - int64_t(d_half);
    const double x = (place > 0 ? -0.5 : 0.5) * (fraction - index % 2);
    double sum = 0;
    for (size_t k = d_design.subfilters.size(); k-- > 0;) {
        const auto& row = d_design.subfilters[k];
        const size_t i = std::abs(place) - k % 2; // Odd rows have no centre tap.
        sum = sum * x + (i < row.size() ? row[i] : 0);
    }
    return sum;
}

void farrow::steady(const float* window, double fraction, float* out, size_t floats)
{
    if (fraction != d_planned_fraction) {
        for (direct_form& plan : d_plans)
            plan.set_coefficients([&](size_t age) {
                return analytic() ? analytic_tap(age / d_lanes, fraction)
                                  : tap(age / d_lanes, fraction);
            });
        d_planned_fraction = fraction;
    }
    const float* const newest = window + (span() - 1) * d_lanes;
    const size_t count = round_up(floats);
    if (!analytic())
        return d_plans[0].run(&newest, out, count);
    for (size_t p = 0; p < 2; ++p)
        d_plans[p].run(&newest, &d_scratch[p * count], count);
    const std::complex<float> phasor(std::polar<double>(gain(), -pi / 2 * fraction));
    d_routines.join(&d_scratch[0], &d_scratch[count], d_lanes, phasor, out, count);
}

} // namespace gr::polyfir::kernel
