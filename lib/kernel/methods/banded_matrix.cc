// SPDX-License-Identifier: GPL-3.0-or-later
#include "banded_matrix.h"

namespace gr::polyfir::kernel {

banded_matrix::banded_matrix(const problem& job, const periodic_filter& filter)
    : d_routines(job.routines),
      d_up(filter.up),
      d_down(filter.down),
      d_together(d_routines.width / job.lanes),
      d_term_floats((1 + filter.complex_weights) * d_routines.width),
      d_masks(masks(job)),
      d_job{ job.lanes, filter.complex_weights, 0, 0, filter.length }
{
    for (size_t i = 0; i < d_up; ++i)
        d_newest.push_back(filter.newest(i));
    // A longer round wastes fewer lanes, but has a larger table and fills the routine's
    // blocks later. It must save this share of the terms.
    constexpr double worthwhile_saving = 0.06;
    size_t terms = 0;
    for (size_t periods = (d_together + d_up - 1) / d_up; periods <= d_together;
         ++periods) {
        auto columns = columns_of(periods);
        const size_t its_terms = columns.back().table + columns.back().terms;
        if (!terms || double(its_terms) * d_round <
                          (1 - worthwhile_saving) * terms * periods * d_up) {
            d_columns = std::move(columns);
            d_round = periods * d_up;
            terms = its_terms;
        }
    }
    d_job.in_pitch = d_round / d_up * d_down * job.lanes;
    d_job.out_pitch = d_round * job.lanes;

    d_table = buffer<float>(terms * d_term_floats);
    for (const column& at : d_columns)
        for (size_t j = 0; j < d_together; ++j) {
            const size_t output = at.first + j,
                         last = at.table + newest(output) - at.oldest;
            for (size_t k = 0; k < filter.length; ++k) {
                const auto weight = filter.weight(output % d_up, k);
                float* const to = &d_table[(last - k) * d_term_floats + j * job.lanes];
                std::fill_n(to, job.lanes, weight.real());
                if (filter.complex_weights)
                    put_complex(weight, to, to + d_routines.width);
            }
            d_history = std::max(d_history, at.terms - 1);
        }
}

std::vector<banded_matrix::column> banded_matrix::columns_of(size_t periods) const
{
    std::vector<column> columns;
    for (size_t done = 0, table = 0; done < periods * d_up; done += d_together) {
        const size_t first = std::min(done, periods * d_up - d_together);
        const int64_t oldest = newest(first) + 1 - d_job.causal_terms;
        const size_t terms = newest(first + d_together - 1) + 1 - oldest;
        columns.push_back({ first, oldest, terms, std::exchange(table, table + terms) });
    }
    return columns;
}

cost_model banded_matrix::cost(
    const problem& job, size_t up, size_t length, double skew, bool complex_weights)
{
    // A term in some outputs' future may also take a mask.
    const double terms = (1 + complex_weights) * (length + skew) + masks(job) * skew;
    const double column = costs::band_column + costs::band_term * terms;
    // Each column has a call of its own, whose last few sums wait for their own products.
    return { job.vectors(column),
             std::ceil(job.vectors(up)) * (costs::band_call + 2 * column) };
}

void banded_matrix::convolve(const float* in,
                             uint64_t stream_first,
                             size_t count,
                             float* out)
{
    // Every column passes over so many floats while they are in the L1 cache.
    constexpr size_t cached_floats = 4096, block = 10; // The routine's, in rounds.
    const size_t rounds = std::max(
        round_down(cached_floats / std::max(d_job.in_pitch, d_job.out_pitch), block),
        block);
    size_t first = stream_first % d_round;
    in -= first / d_up * d_down * d_job.lanes;
    for (; count > 0; first = 0, in += rounds * d_job.in_pitch) {
        const size_t part = std::min(count, rounds * d_round - first);
        for (const column& at : d_columns)
            run_column(at, in, first, first + part, out);
        out += part * d_job.lanes;
        count -= part;
    }
}

void banded_matrix::run_column(
    const column& at, const float* in, size_t first, size_t end, float* out) const
{
    const size_t lanes = d_job.lanes;
    simd::band_job job = d_job;
    job.taps = &d_table[at.table * d_term_floats];
    const auto take_terms = [&](size_t terms) {
        job.terms = terms;
        job.causal_terms = d_masks ? job.causal_terms : terms;
    };
    in += at.oldest * int64_t(lanes);
    // In round r the column begins with output at.first + r d_round.
    for (size_t start = at.first, rounds; start < end;
         start += rounds * d_round, in += rounds * d_job.in_pitch) {
        rounds = 1;
        if (start >= first && start + d_together <= end) {
            rounds += uint32_t(end - start - d_together) / uint32_t(d_round);
            take_terms(at.terms);
            d_routines.band(job, in, out + (start - first) * lanes, rounds);
        } else if (start + d_together > first) {
            // Only some of its outputs are wanted. The later ones' inputs may not have
            // come yet.
            const size_t from = std::max(start, first) - start,
                         to = std::min(end - start, d_together);
            alignas(64) float all[widest_vector];
            take_terms(newest(at.first + to - 1) + 1 - at.oldest);
            d_routines.band(job, in, all, 1);
            std::copy(all + from * lanes,
                      all + to * lanes,
                      out + (start + from - first) * lanes);
        }
    }
}

offers offer_banded_matrix(const problem& job)
{
    // In taps. A larger table would not stay in the L2 cache.
    constexpr size_t largest_table = 1 << 15;
    if (!job.filter || job.filter->taps.size() > largest_table)
        return {};
    const dense_filter& filter = *job.filter;
    const size_t up = filter.up, down = filter.down;
    const double skew = (1 / job.vectors() - 1) * down / up;
    if (filter.window() + skew > simd::longest_sum)
        return {};
    const periodic_filter rows{ up,
                                down,
                                filter.window(),
                                [=](size_t i) { return i * down / up; },
                                [=, &filter](size_t i, size_t k) {
                                    return filter.tap(i * down % up + k * up);
                                },
                                filter.is_complex };
    return { offer_of<banded_matrix>(
        job, banded_matrix::cost(job, up, rows.length, skew, filter.is_complex), rows) };
}

} // namespace gr::polyfir::kernel
