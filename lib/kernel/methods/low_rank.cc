// SPDX-License-Identifier: GPL-3.0-or-later
// A windowed sinc is smooth over one period of its decimation M. Laid out in rows of M,
// its taps are thus nearly a matrix of low rank R:
//
//     h[q M + p] = the sum over r of a_r[q] b_r[p].
//
// So R sums over each M inputs, and R short filters at the low rate, give the same
// outputs with no latency: R + R / M * rows products an input, where there were `rows`.
// An interpolator is the transpose. Complex taps have real b and complex a.
#include "banded_matrix.h"
#include "kernel/parts/svd.h"

namespace gr::polyfir::kernel {
namespace {

//! Of the taps' summed sizes. The first promise allows 1e-5, and float32 needs the rest.
constexpr double tolerance = 4e-6;
constexpr size_t highest_rank = 16;
//! With more rows an FFT is far faster, whatever the rank.
constexpr size_t most_rows = 1024;

//! The newest of a period's R samples is that of r = 0.
periodic_filter sums_of(const dense_filter& filter, const factors& found)
{
    const size_t rank = found.rank();
    const auto weight = [&, rank](size_t r, size_t p) {
        return found.right[rank - 1 - r][p];
    };
    if (filter.down > 1)
        return { rank, filter.down, filter.down, [](size_t) { return 0; }, weight, false };
    const auto transposed = [=](size_t p, size_t r) { return weight(r, p); };
    return { filter.up, rank, rank, [=](size_t) { return rank - 1; }, transposed, false };
}

//! The R streams at the low rate lie interleaved, between the sums and the short filters.
class low_rank : public convolver
{
public:
    low_rank(const problem& job, const factors& found, const offer& filters)
        : d_factor(job.filter->up * job.filter->down),
          d_lanes(job.lanes),
          d_rank(found.rank()),
          d_decimates(job.filter->down > 1),
          d_sums(job, sums_of(*job.filter, found)),
          d_filters(filters.make()),
          d_delay(filters.job->filter->delay),
          d_held((d_filters->history() + d_delay) / d_rank + 1),
          d_streams((2 * d_held + stretch) * d_rank * d_lanes + vector_pair)
    {
    }

    size_t history() const override
    {
        return d_decimates ? (d_held + 1) * d_factor : d_filters->history() + d_delay;
    }
    void restart(const workspace&, uint64_t) override { d_next = UINT64_MAX; }

    void convolve(const float* in, uint64_t first, size_t count, float* out) override
    {
        d_decimates ? decimate(in, first, count, out)
                    : interpolate(in, count / d_factor, out);
    }

private:
    //! Periods at a time, so that the R streams stay in the L1 cache.
    static constexpr size_t stretch = 160;

    void interpolate(const float* in, size_t periods, float* out)
    {
        for (size_t done = 0; done < periods; done += stretch) {
            const size_t part = std::min(periods - done, stretch);
            d_filters->convolve(in + done * d_lanes - d_delay * d_lanes,
                                0,
                                part * d_rank,
                                d_streams.data());
            d_sums.convolve(
                d_streams.data(), 0, part * d_factor, out + done * d_factor * d_lanes);
        }
    }

    void decimate(const float* in, uint64_t first, size_t count, float* out)
    {
        const size_t in_pitch = d_factor * d_lanes, pitch = d_rank * d_lanes;
        if (std::exchange(d_next, first + count) != first) { // Another method has run.
            d_sums.convolve(in - d_held * in_pitch, 0, d_held * d_rank, d_streams.data());
            d_end = d_held;
        }
        for (size_t done = 0; done < count; done += stretch) {
            const size_t part = std::min(count - done, stretch);
            if (d_end + part > 2 * d_held + stretch) {
                std::memmove(d_streams.data(),
                             &d_streams[(d_end - d_held) * pitch],
                             d_held * pitch * sizeof(float));
                d_end = d_held;
            }
            float* const fresh = &d_streams[std::exchange(d_end, d_end + part) * pitch];
            d_sums.convolve(in + done * in_pitch, 0, part * d_rank, fresh);
            d_filters->convolve(
                fresh + pitch - (1 + d_delay) * d_lanes, 0, part, out + done * d_lanes);
        }
    }

    const size_t d_factor, d_lanes, d_rank;
    const bool d_decimates;
    banded_matrix d_sums;
    const std::unique_ptr<convolver> d_filters;
    const size_t d_delay;          //!< That those leave to their caller.
    const size_t d_held;           //!< Periods that a decimator's reach back.
    const buffer<float> d_streams; //!< A decimator's, up to period d_end.
    size_t d_end = 0;
    uint64_t d_next = UINT64_MAX; //!< The output that follows from them.
};

} // namespace

offers offer_low_rank(const problem& job)
{
    if (!job.filter || job.keeps == guarantee::repeatable)
        return {};
    const dense_filter& filter = *job.filter;
    const size_t up = filter.up, factor = up * filter.down,
                 rows = round_up(filter.taps.size(), factor) / factor;
    // At this rank, R + R / M * rows is as many products as plain sums take.
    const size_t break_even = rows * factor / (rows + factor);
    if (std::min(up, filter.down) > 1 || rows > most_rows || break_even < 2 ||
        filter.down > 2 * simd::longest_sum)
        return {};
    std::vector<double> matrix((1 + filter.is_complex) * rows * factor);
    for (size_t k = 0; k < filter.taps.size(); ++k) {
        matrix[k] = filter.taps[k].real();
        if (filter.is_complex)
            matrix[rows * factor + k] = filter.taps[k].imag();
    }
    factors found = truncated_svd(std::move(matrix),
                                  factor,
                                  up > 1 ? summed::each_column : summed::all,
                                  tolerance,
                                  std::min(break_even, highest_rank));
    if (found.rank() == 0)
        return {};
    // A decimator's sums for one period fill whole vectors, or half of the widest.
    const size_t together = job.routines.width / job.lanes;
    const int64_t rank =
        round_up(found.rank(), up > 1 ? 1 : std::min(together, widest_vector / 2));
    const std::string sizes = text(", rank {}", found.rank());
    found.left.resize(rank, std::vector<float>(found.left[0].size()));
    found.right.resize(rank, std::vector<float>(factor));

    // The short filters, as one that changes the rate by R: a_r[q] is its tap q R + r.
    complex_taps taps;
    for (size_t q = 0; q < rows; ++q)
        for (const auto& left : found.left)
            taps.emplace_back(left[q], filter.is_complex ? left[rows + q] : 0);
    problem inner =
        job.part(with_complex_taps(
                     resample_stage{ 0, up > 1 ? rank : 1, up > 1 ? 1 : rank, {} }, taps),
                 job.rate);
    inner.keeps = guarantee::repeatable;
    inner.exact = inner.on_arrays = true;
    const offer filters = job.solve(std::move(inner));
    const size_t sums = up > 1 ? up : round_up(rank, together);
    const cost_model of_sums =
        banded_matrix::cost(job, sums, up > 1 ? rank : factor, 0, false);
    const double slowed =
        job.lanes == 2 ? costs::low_rank_slowing : costs::real_low_rank_slowing;
    const double period =
        of_sums.per_output * sums + (up > 1 ? slowed * filters.cost.per_output * rank
                                            : filters.cost.per_output + costs::stage);
    // It would lose more by taking turns with sums than it does in short calls.
    offer made = offer_of<low_rank>(job, { period / up, 0, up }, found, filters);
    made.sizes += sizes;
    made.repeatable = false; // Its taps are not quite the given ones, as others' are.
    made.leakage = tolerance;
    return { made };
}

} // namespace gr::polyfir::kernel
