// SPDX-License-Identifier: GPL-3.0-or-later
#include "fixed_point.h"
#include "kernel/require.h"

#include <algorithm>
#include <cmath>

namespace gr::polyfir::kernel {
namespace {

size_t checked_memory(const fixed_point_description& taps, size_t lanes)
{
    taps.validate();
    require_range("lanes", lanes, 1, 2);
    return *std::max_element(taps.delays.begin(), taps.delays.end());
}

} // namespace

fixed_point::fixed_point(const fixed_point_description& taps,
                         size_t lanes,
                         const simd::routines& routines)
    : d_routines(routines),
      d_lanes(lanes),
      d_memory(checked_memory(taps, lanes)),
      d_levels(taps.jumps[0].size()),
      d_shift(taps.shift),
      d_delays(taps.delays),
      d_windows(d_delays.size()),
      d_past(d_memory * lanes + 3 * tile, tile), // Roomy, so that few are written twice.
      d_sums(d_levels * tile)
{
    add_jobs(taps);
    plan = { { 1,
               "integer_recursion",
               text("degree {}, {} joints", d_levels - 1, d_delays.size()),
               1 } };
}

//! Cuts each level's jumps into digits so short that float64 holds their sums exactly.
void fixed_point::add_jobs(const fixed_point_description& taps)
{
    constexpr size_t rows = simd::integer_job::rows;
    const size_t joints = d_delays.size();
    size_t row = 0;
    for (size_t level = 0; level < d_levels; ++level) {
        std::vector<int64_t> rest;
        double total = 0;
        for (const auto& jumps : taps.jumps)
            total += std::abs(double(rest.emplace_back(jumps[level])));
        // Samples take 15 of the 51 bits.
        const int bits = total < 0x1p36 ? 36 : 36 - std::ilogb(2 * joints);
        const int64_t base = int64_t{ 1 } << bits;
        for (int shift = 0; rest != std::vector<int64_t>(joints); shift += bits, ++row) {
            uint64_t* const sums = &d_sums[level * tile];
            if (row % rows == 0)
                d_jobs.push_back({ joints,
                                   std::vector<double>(joints * rows),
                                   { sums, sums, sums, sums },
                                   {} });
            auto& job = d_jobs.back();
            job.sums[row % rows] = sums;
            job.shifts[row % rows] = shift;
            for (size_t j = 0; j < joints; rest[j++] /= base)
                job.weights[j * rows + row % rows] = rest[j] % base;
        }
    }
}

size_t fixed_point::process(const void* in, size_t count, void* out)
{
    const size_t values = count * d_lanes;
    for (size_t done = 0; done < values; done += tile)
        process_tile(static_cast<const int16_t*>(in) + done,
                     std::min(tile, values - done),
                     out ? static_cast<int16_t*>(out) + done : nullptr);
    return count;
}

void fixed_point::process_tile(const int16_t* in, size_t count, int16_t* out)
{
    d_past.push(in, count);
    for (size_t j = 0; j < d_delays.size(); ++j)
        d_windows[j] = d_past.at(count + d_delays[j] * d_lanes);
    for (size_t level = 0; level < d_levels; ++level)
        std::fill_n(&d_sums[level * tile], count, 0);
    for (const auto& job : d_jobs)
        d_routines.integer_sums(job, d_windows.data(), count);
    accumulate(count, out);
}

//! Each level's running sum feeds the level below, and the lowest is the result.
template <size_t Levels>
void fixed_point::accumulate(size_t count, int16_t* out)
{
    if constexpr (Levels > 1)
        if (d_levels < Levels)
            return accumulate<Levels - 1>(count, out);
    const uint64_t* const sums = d_sums.data();
    const int shift = d_shift;
    const uint64_t half = uint64_t{ 1 } << (shift - 1);
    for (size_t lane = 0, lanes = d_lanes; lane < lanes; ++lane) {
        uint64_t totals[Levels];
        std::copy_n(d_accumulators[lane].begin(), Levels, totals);
        for (size_t i = lane; i < count; i += lanes) {
            uint64_t above = 0;
            for (size_t level = Levels; level-- > 0;)
                above = totals[level] += sums[level * tile + i] + above;
            if (out)
                out[i] = std::clamp<int64_t>(
                    int64_t(above + half) >> shift, INT16_MIN, INT16_MAX);
        }
        std::copy_n(totals, Levels, d_accumulators[lane].begin());
    }
}

} // namespace gr::polyfir::kernel
