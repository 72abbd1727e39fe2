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
                   const simd::routines& routines)
    : d_routines(routines), d_design(two_sided(design))
{
    const size_t half = d_design.half_length();
    for (const std::vector<double>& row : d_design.subfilters) {
        const double sign = d_taps.size() % 2 ? -1 : 1;
        std::vector<double>& taps = d_taps.emplace_back(2 * half);
        for (size_t i = 0; i < row.size(); ++i) {
            taps[half - 1 - i] = row[i];
            taps[half + i] = sign * row[i];
        }
        program source{ { fir_stage{ { { 0, 0, 1, taps } } } }, { 1 } };
        source.longest_call = tile;
        d_filters.push_back(plan(source, 2, routines));
        d_past.emplace_back(2 * (size_t(max_delay) + tile), 2 * tile);
    }
}

double branches::shared_cost() const
{
    double total = 0;
    for (const auto& filter : d_filters)
        total += filter->cost();
    return total;
}

double branches::path_cost() const
{
    constexpr size_t beside_the_rows = 8; // Products for the straight line, and the gain.
    return (count() + beside_the_rows) * costs::product * 2 / d_routines.width;
}

void branches::start_at(uint64_t position)
{
    for (size_t k = 0; k < count(); ++k) {
        d_filters[k]->start_at(position);
        d_past[k].clear();
    }
}

void branches::push(const float* in, size_t samples)
{
    for (size_t k = 0; k < count(); ++k) {
        d_filters[k]->process(in, samples, d_scratch.data());
        d_past[k].push(d_scratch.data(), 2 * samples);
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
    const simd::path_job job{ count(),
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
    constexpr double rounder = 0x1.8p52; // Adding it rounds to a whole number.
    for (size_t i = 0; i < samples; ++i) {
        const double cycles = piece.cycles * int(into + i);
        d_cycles[i] = cycles - ((cycles + rounder) - rounder);
    }
    d_routines.rotate_each(d_scratch.data(), d_cycles.data(), 1, samples);
    for (size_t i = 0; i < 2 * samples; ++i)
        out[i] += d_scratch[i];
}

void branches::add_taps(const path::piece& piece, complex_taps& taps) const
{
    const double f = piece.fraction;
    const size_t span = d_taps[0].size();
    taps.resize(std::max(taps.size(), piece.whole + span));
    for (size_t i = 0; i < span; ++i) {
        double bend = 0;
        for (size_t k = count(); k-- > 0;)
            bend = bend * (f - 0.5) + d_taps[k][i];
        const double line = i == latency() ? 1 - f : i == latency() + 1 ? f : 0;
        taps[piece.whole + i] += piece.gain * (line + f * (f - 1) * bend);
    }
}

} // namespace gr::polyfir::kernel
