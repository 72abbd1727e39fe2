// SPDX-License-Identifier: GPL-3.0-or-later
// Overlap-save on whatever a call brings, so that no sample waits for a block to fill.
//
// A change of rate is run in its phases, all at the rate of periods. Each of the `down`
// phases of the input is transformed once. Each of the `up` phases of the output is the
// sum of those spectra, each times a short filter's, and is transformed back once.
#include "kernel/parts/block_convolver.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

//! The routine's least, in floats of a window.
constexpr size_t shortest_window = 16 * widest_vector;
//! For the responses of one size. More would not stay in any cache.
constexpr size_t most_response_floats = 1 << 20;
//! In taps for each output or twice that, if they are real and do not interpolate. No FFT
//! gains enough on so few to be worth its rounding.
constexpr size_t longest_by_sums = 16;

//! The shape of the work, which gives its cost before anything is built.
struct windows {
    windows(const problem& job, size_t floats)
        : up(job.filter->up),
          down(job.filter->down),
          newest((up - 1) * down / up),
          size{ floats,
                job.lanes,
                job.filter->is_complex,
                down,
                up,
                (job.filter->taps.size() - 1 + newest * up) / (up * down) + 1 },
          skip(round_up((size.length - 1) * job.lanes)),
          periods(floats > skip ? (floats - skip) / job.lanes : 0)
    {
    }

    size_t up, down;
    //! A period's inputs are taken to end here, with the newest that its outputs need.
    size_t newest;
    block_convolver::shape size; //!< It has an input for each phase.
    size_t skip;    //!< Floats at a window's start, whose outputs have wrapped around.
    size_t periods; //!< In a step.
};

//! It takes only whole periods.
class overlap_save : public convolver, windows
{
public:
    overlap_save(const problem& job, const windows& shape)
        : windows(shape),
          d_routines(job.routines),
          // Input phase j is x[down m + s], for s = newest - (down - 1) + j. It reaches
          // output phase i, q periods later, through tap i down - s up + q up down.
          d_fft(job.routines,
                size,
                [&](size_t i, size_t j, size_t q) {
                    return job.filter->tap(i * down - (newest - (down - 1) + j) * up +
                                           q * up * down);
                }),
          d_room(up * down > 1 ? std::max(up, down) * (size.floats + vector_pair) : 0)
    {
        for (size_t at = 0; at < d_room.size(); at += size.floats + vector_pair)
            d_phases.push_back(&d_room[at]);
    }

    size_t history() const override { return (skip / size.lanes + 1) * size.inputs; }

    void convolve(const float* in, uint64_t, size_t count, float* out) override
    {
        const size_t lanes = size.lanes;
        in -= skip * down + (down - 1 - newest) * lanes;
        for (size_t left = count / up, taken; left > 0; left -= taken) {
            taken = std::min(left, periods);
            const size_t length = skip + taken * lanes;
            if (down > 1)
                d_routines.split({ down, lanes, d_phases.data(), length / lanes }, in);
            for (size_t j = 1; j < down; ++j)
                d_fft.transform(j, d_phases[j], length);
            const float* const first = down > 1 ? d_phases[0] : in;
            for (size_t i = 0; i < up; ++i)
                d_fft.convolve(
                    i, i ? nullptr : first, length, skip, up > 1 ? d_phases[i] : out);
            if (up > 1)
                d_routines.interleave({ up, lanes, d_phases.data(), taken }, out);
            in += taken * down * lanes;
            out += taken * up * lanes;
        }
    }

private:
    const simd::routines& d_routines;
    block_convolver d_fft;
    const buffer<float> d_room;
    std::vector<float*> d_phases;
};

} // namespace

//! One for each size, up to that which takes the longest call in one step.
offers offer_overlap_save(const problem& job)
{
    const auto finite = [](auto tap) { return std::isfinite(std::abs(tap)); };
    if (!job.filter || job.keeps == guarantee::repeatable)
        return {};
    const size_t up = job.filter->up, down = job.filter->down;
    if (job.filter->window() <=
            longest_by_sums * (up == 1 && !job.filter->is_complex ? 2 : 1) ||
        down > simd::longest_sum ||
        !std::all_of(job.filter->taps.begin(), job.filter->taps.end(), finite))
        return {};
    offers all;
    // But for factors of 2 and 4, phases are moved in squares of a vector's samples. The
    // rows that only pad those cost about half.
    const auto moved = [&](size_t factor) {
        const size_t padded =
            round_up(factor, 4 % factor ? job.routines.width / job.lanes : 1);
        return factor > 1 ? (factor + padded + 1) / 2 : 0;
    };
    const size_t phases = moved(up) + moved(down);
    const auto add = [&](const windows& shape) {
        const size_t step = shape.periods * up;
        if (step == 0)
            return;
        offer made = offer_of<overlap_save>(
            job, { shape.size.cost(job.routines.width, phases) / step, 0, step }, shape);
        made.sizes += text(", FFT of {}", shape.size.floats / job.lanes);
        made.repeatable = false;
        made.leakage = costs::fft_leakage;
        all.push_back(std::move(made));
    };
    const size_t call = (costs::longest_call - 1) / std::max(up, down) + 1; // Periods.
    for (size_t floats = shortest_window; floats * up * down <= most_response_floats;
         floats *= 2) {
        const windows whole(job, floats);
        add(whole);
        if (whole.periods < call)
            continue;
        if (floats > shortest_window) // Three quarters of it may do so too.
            add({ job, floats / 4 * 3 });
        break;
    }
    return all;
}

} // namespace gr::polyfir::kernel
