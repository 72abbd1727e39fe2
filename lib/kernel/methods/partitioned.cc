// SPDX-License-Identifier: GPL-3.0-or-later
// Long taps by overlap-save on blocks at fixed places in the stream, so that chunking
// changes no bit. They are cut so that no part's block is longer than that part's delay:
// a whole block is then at hand when its first output is due, and none is held back (W.
// G. Gardner). Direct sums come first, if the taps have too little delay of their own,
// then ever longer blocks.
#include "kernel/parts/block_convolver.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

static_assert(costs::block_step % widest_vector == 0);

//! Each partition costs a product of spectra. Beyond so many, a second FFT costs less.
constexpr size_t most_partitions = 20;
//! After a delay of one block and so many partitions, the next blocks can be 8 times as
//! long.
constexpr size_t partitions_before_longer = 7;

//! Some of a term's taps, for one FFT. At a stride of 2, each pair of samples is one
//! sample of twice the lanes.
struct fft_part {
    fir_term term;
    size_t block; //!< In samples.
    //! Its window holds all the taps and a block; or is two blocks, for partitions of
    //! one.
    block_convolver::shape size;
};

//! For \p taps that are \p age samples old, the block and the window for which an FFT of
//! n log n takes least for each output. Zeros if partitions would be as fast.
std::pair<size_t, size_t> one_window(size_t taps, size_t age)
{
    const size_t overlap = round_up(taps - 1, costs::block_step);
    const size_t most =
        round_down(std::min(age, costs::longest_block * taps), costs::block_step);
    std::pair<size_t, size_t> best;
    double least = INFINITY;
    for (size_t power = costs::shortest_block; power < most; power *= 2)
        for (const size_t window : { 2 * power, 3 * power }) {
            const size_t block = std::min(most, window - std::min(window, overlap));
            const double work = window * std::log2(window);
            if (100 * block >= costs::least_new_percent * window &&
                work < least * block) {
                least = work / block;
                best = { block, window };
            }
        }
    return best;
}

//! Adds the parts of \p term, and returns the taps that come before them.
fir_term partition(fir_term term, size_t step, size_t lanes, std::vector<fft_part>& parts)
{
    const size_t stride = term.stride, delay = term.delay / stride,
                 shortest = costs::shortest_block;
    const size_t most =
        delay >= shortest ? costs::longest_plain_behind_zeros : costs::longest_plain;
    if (stride > 2 || term.used() / step <= most)
        return term;
    const size_t head = shortest - std::min(delay, shortest);
    for (size_t first = head, count; first < term.taps.size(); first += count) {
        const size_t age = delay + first, left = count = term.taps.size() - first;
        auto [block, window] = one_window(left, age);
        size_t length = left;
        if (!window) {
            length = block = size_t{ 1 }
                             << std::ilogb(std::min(age, std::max(left, shortest)));
            window = 2 * block;
            count =
                left <= most_partitions * block ? left : partitions_before_longer * block;
        }
        const auto begin = term.taps.begin() + first;
        const size_t all_lanes = lanes * stride, partitions = (count - 1) / length + 1;
        parts.push_back(
            { { term.source,
                term.delay + int64_t(first * stride),
                term.stride,
                { begin, begin + count } },
              block,
              { window * all_lanes, all_lanes, false, partitions, 1, length } });
    }
    term.taps.resize(head);
    return term;
}

//! Makes each block when its first output is due, and hands out the rest as they are.
class in_blocks : public operation
{
public:
    in_blocks(const problem& job, const fft_part& part, layout& to)
        : d_block(part.block * part.size.lanes),
          d_overlap(part.size.floats - d_block),
          d_fft(
              job.routines,
              part.size,
              [&](size_t, size_t partition, size_t k) {
                  k += partition * part.size.length;
                  return k < part.term.taps.size() ? part.term.taps[k] : 0;
              },
              true),
          d_from(to.read(part.term.source, part.term.delay, 1, d_overlap)),
          d_out(to.add_line(job.rate))
    {
    }

    void run(workspace& space) override
    {
        const line& to = space.lines[d_out];
        const float* const window = space.heads[d_from.line] - d_from.age - d_overlap;
        for (size_t done = to.settled(), part; done < to.filled(); done += part) {
            part = std::min(to.filled() - done, d_block - d_offset);
            float* const out = space.heads[d_out] + done;
            if (d_offset == 0) {
                d_fft.age();
                d_fft.convolve(0,
                               window + done,
                               d_overlap + d_block,
                               d_overlap,
                               part == d_block ? out : d_output.data(),
                               space.upcoming);
            }
            if (part < d_block)
                std::memcpy(out, &d_output[d_offset], part * sizeof(float));
            d_offset = d_offset + part < d_block ? d_offset + part : 0;
        }
    }

    void restart(const workspace& space, uint64_t) override
    {
        d_offset = space.fresh(d_out).first * space.lanes % d_block;
        d_output.clear();
        d_fft.clear();
    }

private:
    const size_t d_block, d_overlap; //!< In floats.
    block_convolver d_fft;
    const tap_point d_from;
    const uint32_t d_out;
    const buffer<float> d_output{ d_block };
    size_t d_offset = 0; //!< Of the next output, in its block.
};

} // namespace

offers offer_partitioned(const problem& job)
{
    if (!job.as<fir_stage>())
        return {};
    std::vector<fft_part> parts;
    fir_stage rest;
    for (const fir_term& term : job.as<fir_stage>()->terms)
        if (fir_term head = partition(term, job.step, job.lanes, parts); head.used())
            rest.terms.push_back(std::move(head));
    if (parts.empty())
        return {};
    offer made{
        "",
        { rest.terms.empty() ? 0 : job.solve(job.part(rest, job.rate)).cost.per_output }
    };
    for (const auto& [term, block, size] : parts) {
        made.sizes += text("{}{} taps, blocks of {}, FFT of {}",
                           made.sizes.empty() ? "" : "; ",
                           term.taps.size(),
                           block,
                           size.floats / size.lanes);
        made.cost.per_output += size.cost(job.routines.width) / (block * term.stride);
    }
    made.skips = false;
    made.leakage = costs::fft_leakage;
    made.build = [&job, parts, rest](layout& to) {
        const bool alone = parts.size() == 1 && rest.terms.empty();
        // So that whole blocks of the only stage go straight to the caller's array.
        const size_t block = parts[0].block * parts[0].term.stride;
        if (alone && job.exact && job.node == 2 && block <= to.longest_tile)
            to.tile = std::max(round_down(to.tile, to.block = block), block);
        fir_stage sum = rest;
        for (const fft_part& part : parts) {
            to.add(std::make_unique<in_blocks>(job, part, to));
            sum.terms.push_back({ to.add_node(to.lines.size() - 1), 0, 1, { 1.0 } });
        }
        return alone ? uint32_t(to.lines.size() - 1) : add_direct_sums(job, sum, 1, to);
    };
    return { made };
}

} // namespace gr::polyfir::kernel
