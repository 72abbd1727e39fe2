// SPDX-License-Identifier: GPL-3.0-or-later
#include "operations.h"
#include "kernel/oscillator.h"

#include <cmath>

namespace gr::polyfir::kernel {
namespace {

//! \p states are what \p run keeps of the past, besides the lines.
template <class Run>
operation_ptr as_operation(Run run, std::vector<buffer<float>> states = {})
{
    struct wrapped : operation {
        explicit wrapped(Run from) : body(std::move(from)) {}
        void run(workspace& space) override { body(space); }
        void restart(const workspace&) override
        {
            for (const auto& state : states)
                state.clear();
        }
        Run body;
        std::vector<buffer<float>> states;
    };
    auto result = std::make_unique<wrapped>(std::move(run));
    result->states = std::move(states);
    return result;
}

//! Calls run(first, count, whether to advance the state) for what \p to must be filled
//! with.
template <class Run>
void in_vector_pairs(const line& to, Run run)
{
    const size_t whole = round_down(to.filled());
    if (whole)
        run(0, whole, true);
    if (whole < to.filled()) // That vector pair will be done again.
        run(whole, vector_pair, false);
}

//! An oscillator as a table for one stretch of the stream, times each stretch's phasor.
class mixer : public operation
{
public:
    mixer(const mix_stage& stage, size_t step, size_t lanes, uint32_t in, uint32_t out)
        : d_increment(fixed_cycles(stage.frequency) * step),
          d_phase(fixed_cycles(stage.phase)),
          d_rotate(stage.rotate),
          d_in(in),
          d_out(out)
    {
        for (size_t i = 0; i < stretch; ++i) {
            const auto value = phasor(d_increment * (i / lanes));
            d_cos[i] = value.real();
            d_sin[i] = value.imag();
        }
    }

    void run(workspace& space) override
    {
        const line& out = space.lines[d_out];
        const size_t count = round_up(out.filled());
        for (size_t done = 0; done < count;) {
            const size_t offset = (out.position() + done) % stretch;
            const size_t part = std::min(count - done, stretch - offset);
            const uint64_t start = out.position() + done - offset;
            if (start != d_start) {
                d_start = start;
                d_start_phasor = phasor(d_phase + d_increment * (start / space.lanes));
            }
            space.routines.mix(space.heads[d_in] + done,
                               &d_cos[offset],
                               &d_sin[offset],
                               d_start_phasor.real(),
                               d_start_phasor.imag(),
                               d_rotate,
                               space.heads[d_out] + done,
                               part);
            done += part;
        }
    }

private:
    static constexpr size_t stretch = 1024;
    uint64_t d_increment;
    uint64_t d_phase;
    bool d_rotate;
    uint32_t d_in;
    uint32_t d_out;
    buffer<float> d_cos{ stretch };
    buffer<float> d_sin{ stretch };
    uint64_t d_start = 1; // No stretch starts here.
    std::complex<double> d_start_phasor;
};

//! As routines::split_pairs() takes it, if that makes just these pairs; or 0.
size_t mirror_of(size_t factor, const phase_lines& outs)
{
    const auto line_at = [&](size_t place) {
        const auto found = outs.of_phase.find(factor - 1 - place);
        return found == outs.of_phase.end() ? UINT32_MAX : found->second;
    };
    for (const size_t mirror : { factor - 1, factor }) {
        size_t found = 0, wanted = 0;
        for (size_t q = factor - 1; 2 * q > mirror; --q, ++wanted)
            found += std::count(outs.pairs.begin(), outs.pairs.end(), line_at(q)) &&
                     line_at(mirror - q) == line_at(q) + 1;
        if (found && found == wanted && found == outs.pairs.size())
            return mirror;
    }
    return 0;
}

} // namespace

operation_ptr make_fir(fir_plan plan, uint32_t out)
{
    return as_operation([plan = std::move(plan), out](workspace& space) {
        const line& to = space.lines[out];
        // From the head, whose stores are aligned, unless that takes a vector pair more.
        const size_t count = round_up(to.filled() - to.settled());
        if (count)
            plan.run(space.heads.data(),
                     space.heads[out],
                     count,
                     count < to.filled() ? to.settled() : 0);
    });
}

operation_ptr make_copy(tap_point from, uint32_t out)
{
    return as_operation([=](workspace& space) {
        const line& to = space.lines[out];
        std::memcpy(space.heads[out],
                    space.heads[from.line] - from.age,
                    to.filled() * sizeof(float));
    });
}

operation_ptr make_split(uint32_t in, size_t factor, const phase_lines& outs)
{
    const std::vector<std::pair<uint32_t, uint32_t>> lines(outs.of_phase.begin(),
                                                           outs.of_phase.end());
    const size_t mirror = mirror_of(factor, outs);
    return as_operation([=, pairs = outs.pairs, targets = std::vector<float*>(factor)](
                            workspace& space) mutable {
        const line& first = space.lines[lines[0].second];
        const size_t settled = first.settled(), floats = first.filled() - settled;
        if (floats == 0)
            return;
        for (const auto& [phase, out] : lines)
            targets[factor - 1 - phase] = space.heads[out] + settled;
        const size_t start =
            (first.position() + settled) * factor - space.lines[in].position();
        const float* const from = space.heads[in] + start - (factor - 1) * space.lanes;
        const size_t samples = space.samples(floats), width = space.routines.width;
        if (mirror && factor * space.lanes > width && floats >= width)
            return space.routines.split_pairs(
                from, factor, mirror, space.lanes, targets.data(), samples);
        space.routines.split(from, factor, space.lanes, targets.data(), samples);
        for (const uint32_t pair : pairs) {
            float* const a = space.heads[pair] + settled;
            float* const b = space.heads[pair + 1] + settled;
            space.routines.butterfly(a, b, a, b, floats);
        }
    });
}

operation_ptr make_butterfly(tap_point a, tap_point b, uint32_t out)
{
    return as_operation([=](workspace& space) {
        space.routines.butterfly(space.heads[a.line] - a.age,
                                 space.heads[b.line] - b.age,
                                 space.heads[out],
                                 space.heads[out + 1],
                                 space.lines[out].filled());
    });
}

operation_ptr make_sums(
    size_t floats, std::vector<size_t> powers, size_t width, uint32_t in, uint32_t out)
{
    std::vector<simd::sums_job> passes;
    std::vector<buffer<float>> states;
    for (size_t i = 0; i < powers.size(); ++i, floats *= 2)
        while (powers[i] > 0) {
            const size_t doublings = floats < width
                                         ? std::ilogb(width / floats)
                                         : std::min<size_t>(2, powers.size() - i);
            const size_t repeats = std::min(powers[i], simd::sums_job::max_repeats);
            for (size_t k = i; k < i + doublings; ++k)
                powers[k] -= repeats;
            float* const state =
                states.emplace_back(4 * repeats * std::max(floats, width)).data();
            passes.push_back({ floats,
                               doublings,
                               repeats,
                               std::ldexp(1.0f, -int(doublings * repeats)),
                               state,
                               0,
                               true });
        }
    const auto run_passes = [=](workspace& space) {
        const line& to = space.lines[out];
        const auto run = [&](size_t first, size_t count, bool commit) {
            const float* from = space.heads[in];
            for (simd::sums_job pass : passes) {
                pass.position = to.position() + first;
                pass.commit = commit;
                space.routines.sums(pass, from + first, space.heads[out] + first, count);
                from = space.heads[out];
            }
        };
        in_vector_pairs(to, run);
    };
    return as_operation(run_passes, std::move(states));
}

operation_ptr make_difference(uint32_t in, uint32_t out)
{
    std::vector<buffer<float>> states;
    float* const errors = states.emplace_back(vector_pair).data();
    const auto run = [=](workspace& space) {
        in_vector_pairs(space.lines[out], [&](size_t first, size_t count, bool commit) {
            float trial[vector_pair];
            std::copy_n(errors, vector_pair, trial);
            space.routines.difference(space.heads[in] + first,
                                      space.lanes,
                                      commit ? errors : trial,
                                      space.heads[out] + first,
                                      count);
        });
    };
    return as_operation(run, std::move(states));
}

operation_ptr make_interleave(std::vector<uint32_t> in, uint32_t out)
{
    return as_operation(
        [=, sources = std::vector<const float*>(in.size())](workspace& space) mutable {
            // In whole periods, the first and the last of which may be done twice.
            const line& to = space.lines[out];
            const size_t period = in.size() * space.lanes;
            const uint64_t first = (to.position() + to.settled()) / period;
            const uint64_t end = (to.position() + to.filled() + period - 1) / period;
            for (size_t p = 0; p < in.size(); ++p)
                sources[p] = space.heads[in[p]] +
                             int64_t(first * space.lanes - space.lines[in[p]].position());
            space.routines.interleave(sources.data(),
                                      in.size(),
                                      space.lanes,
                                      space.heads[out] +
                                          int64_t(first * period - to.position()),
                                      end - first);
        });
}

operation_ptr
make_mix(const mix_stage& stage, size_t step, size_t lanes, uint32_t in, uint32_t out)
{
    return std::make_unique<mixer>(stage, step, lanes, in, out);
}

} // namespace gr::polyfir::kernel
