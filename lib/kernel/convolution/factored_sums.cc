// SPDX-License-Identifier: GPL-3.0-or-later
// A windowed sinc is smooth over one period of its decimation M. Laid out in rows of M,
// its taps are thus nearly a matrix of low rank R:
//
//     h[q M + p] = the sum over r of a_r[q] b_r[p].
//
// So R sums over each M inputs, and R short filters at the low rate, give the same
// outputs with no latency: R + R / M * rows products an input, where there were `rows`.
// An interpolator is the transpose. Complex taps have real b and complex a.
#include "band.h"
#include "low_rank.h"

#include <cstring>

namespace gr::polyfir::kernel {
namespace {

//! Of the taps' summed sizes. The first promise allows 1e-5, and float32 needs the rest.
constexpr double tolerance = 4e-6;
constexpr size_t highest_rank = 16;
//! With more rows a transform is far faster, whatever the rank.
constexpr size_t most_rows = 1024;
//! Periods at a time, so that the R streams stay in the first cache.
constexpr size_t stretch = 160;

//! The short filters, as the taps of one that changes the rate by R: a_r[q] is tap q R +
//! r.
complex_taps interleaved(const factors& found, size_t rows)
{
    complex_taps taps;
    for (size_t q = 0; q < rows; ++q)
        for (const auto& left : found.left)
            taps.emplace_back(left[q], left.size() > rows ? left[rows + q] : 0);
    return taps;
}

class factored_decimator : public method
{
public:
    factored_decimator(const dense_filter& filter, const factors& found, size_t rows)
        : d_down(filter.down),
          d_lanes(filter.lanes),
          d_rank(found.rank()),
          d_padded(round_up(d_rank, filter.routines.width / d_lanes)),
          d_sums({ d_padded,
                   d_down,
                   d_down,
                   [](size_t) { return 0; },
                   // The newest of a period's sums is that of r = 0.
                   [&](size_t i, size_t k) {
                       return i < d_rank ? found.right[d_rank - 1 - i][k] : 0;
                   },
                   false },
                 d_lanes,
                 filter.routines),
          d_filters(plain_sums(
              { 1, d_rank, interleaved(found, rows), d_lanes, filter.routines })),
          d_held(d_filters->history() / d_rank + 1),
          d_scratch(stretch * d_padded * d_lanes),
          d_streams((2 * d_held + stretch) * d_rank * d_lanes + vector_pair)
    {
    }

    size_t history() const override { return (d_held + 1) * d_down; }

    double cost(size_t outputs) const override
    {
        constexpr double per_period = 6;
        return d_sums.cost(outputs * d_padded) + d_filters->cost(outputs) +
               outputs * per_period;
    }

    void run(const float* in, uint64_t first, size_t count, float* out) override
    {
        const size_t in_pitch = d_down * d_lanes, pitch = d_rank * d_lanes;
        if (first != d_next) { // Another method has run since.
            d_end = 0;
            for (size_t done = 0; done < d_held; done += stretch)
                append(in - (d_held - done) * in_pitch, std::min(d_held - done, stretch));
        }
        for (size_t done = 0; done < count; done += stretch) {
            const size_t part = std::min(count - done, stretch);
            if (d_end + part > 2 * d_held + stretch) {
                std::memmove(d_streams.data(),
                             &d_streams[(d_end - d_held) * pitch],
                             d_held * pitch * sizeof(float));
                d_end = d_held;
            }
            const float* const newest = &d_streams[(d_end + 1) * pitch - d_lanes];
            append(in + done * in_pitch, part);
            d_filters->run(newest, 0, part, out + done * d_lanes);
        }
        d_next = first + count;
    }

    void forget() override { d_next = none; }

private:
    static constexpr uint64_t none = UINT64_MAX;

    //! Adds some periods' sums to the streams, without the lanes that only fill a vector.
    void append(const float* in, size_t periods)
    {
        constexpr size_t piece = 4; // Of a fixed size, a copy is one instruction.
        const size_t pitch = d_rank * d_lanes;
        d_sums.run(in, 0, periods * d_padded, d_scratch.data());
        float* to = &d_streams[d_end * pitch];
        const float* from = d_scratch.data();
        for (size_t p = 0; p < periods; ++p, to += pitch, from += d_padded * d_lanes)
            for (size_t i = 0; i < pitch; i += piece)
                std::memcpy(to + i, from + i, piece * sizeof(float));
        d_end += periods;
    }

    const size_t d_down;
    const size_t d_lanes;
    const size_t d_rank;
    const size_t d_padded; //!< The rank, up to whole vectors.
    band d_sums;
    const method_ptr d_filters;
    const size_t d_held; //!< Periods that the filters reach back.
    const buffer<float> d_scratch;
    const buffer<float> d_streams; //!< Interleaved, up to period d_end.
    size_t d_end = 0;
    uint64_t d_next = none; //!< The output that follows from them.
};

class factored_interpolator : public method
{
public:
    factored_interpolator(const dense_filter& filter, const factors& found, size_t rows)
        : d_up(filter.up),
          d_lanes(filter.lanes),
          d_rank(found.rank()),
          d_filters(plain_sums(
              { d_rank, 1, interleaved(found, rows), d_lanes, filter.routines })),
          d_sums({ d_up,
                   d_rank,
                   d_rank,
                   [&](size_t) { return d_rank - 1; },
                   [&](size_t i, size_t k) { return found.right[d_rank - 1 - k][i]; },
                   false },
                 d_lanes,
                 filter.routines),
          d_streams(stretch * d_rank * d_lanes)
    {
    }

    size_t history() const override { return d_filters->history(); }

    double cost(size_t outputs) const override
    {
        return d_filters->cost(outputs / d_up * d_rank) + d_sums.cost(outputs);
    }

    //! An interpolator is only ever asked for whole periods.
    void run(const float* in, uint64_t, size_t count, float* out) override
    {
        for (size_t done = 0, periods = count / d_up; done < periods; done += stretch) {
            const size_t part = std::min(periods - done, stretch);
            d_filters->run(in + done * d_lanes, 0, part * d_rank, d_streams.data());
            d_sums.run(d_streams.data(), 0, part * d_up, out + done * d_up * d_lanes);
        }
    }

private:
    const size_t d_up;
    const size_t d_lanes;
    const size_t d_rank;
    const method_ptr d_filters;
    band d_sums;
    const buffer<float> d_streams;
};

} // namespace

method_ptr factored_sums(const dense_filter& filter)
{
    const size_t factor = filter.up * filter.down;
    const size_t rows = (filter.taps.size() + factor - 1) / factor;
    // At this rank, R + R / M * rows is as many products as plain sums take.
    const size_t break_even = rows * factor / (rows + factor);
    if (std::min(filter.up, filter.down) > 1 || rows > most_rows || break_even < 2)
        return nullptr;

    const bool is_complex = any_imaginary(filter.taps);
    std::vector<double> matrix((1 + is_complex) * rows * factor);
    for (size_t k = 0; k < filter.taps.size(); ++k) {
        matrix[k] = filter.taps[k].real();
        if (is_complex)
            matrix[rows * factor + k] = filter.taps[k].imag();
    }
    const factors found = low_rank(std::move(matrix),
                                   factor,
                                   filter.up > 1 ? summed::each_column : summed::all,
                                   tolerance,
                                   std::min(break_even, highest_rank));
    if (found.rank() == 0)
        return nullptr;
    if (filter.up > 1)
        return std::make_unique<factored_interpolator>(filter, found, rows);
    return std::make_unique<factored_decimator>(filter, found, rows);
}

} // namespace gr::polyfir::kernel
