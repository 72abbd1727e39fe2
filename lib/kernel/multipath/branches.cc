// SPDX-License-Identifier: GPL-3.0-or-later
#include "branches.h"
#include "costs.h"

namespace gr::polyfir::kernel {
namespace {

const farrow_description& two_sided(const description& design)
{
    require(design.farrow && !design.farrow->analytic,
            "design must come from variable_delay()");
    return *design.farrow;
}

} // namespace

branches::branches(const description& design,
                   double max_delay,
                   size_t paths,
                   const simd::routines& routines)
    : d_routines(routines), d_farrow(two_sided(design), 2, routines)
{
    size_t taps = 0;
    for (const std::vector<double>& half : design.farrow->subfilters) {
        taps += 2 * half.size();
        d_past.emplace_back(2 * (size_t(max_delay) + tile), 2 * tile);
    }
    constexpr size_t beside_the_rows = 8; // Products for the straight line, and the gain.
    const double product = costs::product * 2 / routines.width;
    const double each_path = (count() + beside_the_rows) * product;
    d_plan = {
        { 1, "farrow", text("{} subfilters, shared", count()), taps * product },
        { 1, "paths", text("{} polynomials and gains", paths), paths * each_path }
    };
}

void branches::clear()
{
    for (ring<float>& each : d_past)
        each.clear();
}

void branches::push(const ring<float>& input, size_t age, size_t samples)
{
    const float* window = input.at(2 * (age + d_farrow.span() - 1));
    for (size_t left = 2 * samples, part; left > 0; left -= part, window += part) {
        part = std::min(left, d_past[0].room());
        std::array<float*, max_subfilters> rows;
        for (size_t k = 0; k < count(); ++k)
            rows[k] = d_past[k].next();
        d_farrow.subfilter_outputs(window, rows.data(), part);
        for (ring<float>& each : d_past)
            each.commit(part);
    }
}

void branches::add(const path::piece& piece,
                   const ring<float>& input,
                   uint64_t first,
                   size_t samples,
                   uint64_t end,
                   float* out)
{
    const size_t age = 2 * (end - first + piece.whole), into = first - piece.start;
    std::array<const float*, max_subfilters> rows;
    for (size_t k = 0; k < count(); ++k)
        rows[k] = d_past[k].at(age);
    const simd::path_job job{ piece.fraction == 0 && piece.slope == 0 ? 0 : count(),
                              rows.data(),
                              input.at(age + 2 * (latency() + 1)),
                              float(into),
                              float(piece.fraction),
                              float(piece.slope),
                              std::complex<float>(piece.gain),
                              std::complex<float>(piece.gain_slope) };
    if (piece.cycles == 0)
        return d_routines.add_path(job, out, samples);
    std::fill_n(d_scratch.data(), 2 * samples, 0.0f);
    d_routines.add_path(job, d_scratch.data(), samples);
    for (size_t i = 0; i < samples; ++i)
        d_cycles[i] = less_whole_cycles(piece.cycles * int(into + i));
    d_routines.rotate_each(d_scratch.data(), d_cycles.data(), 1, samples);
    for (size_t i = 0; i < 2 * samples; ++i)
        out[i] += d_scratch[i];
}

void branches::add_taps(const path::piece& piece, complex_taps& taps) const
{
    taps.resize(std::max(taps.size(), piece.whole + d_farrow.span()));
    for (size_t i = 0; i < d_farrow.span(); ++i)
        taps[piece.whole + i] += piece.gain * d_farrow.tap(i, piece.fraction);
}

} // namespace gr::polyfir::kernel
