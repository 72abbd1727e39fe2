// SPDX-License-Identifier: GPL-3.0-or-later
// A whole factor as filters at the lower rate, behind a commutator or before one. The
// planner chooses their method, which can then fold their symmetry, or use an FFT.
#include "kernel/parts/block_convolver.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

//! Each phase has a delay line of its own.
constexpr size_t most_phases = 16;

fir_stage phase_of(const dense_filter& filter, size_t phase)
{
    std::vector<double> taps;
    for (size_t k = phase; k < std::max(filter.taps.size(), phase + 1); k += filter.up)
        taps.push_back(filter.tap(k).real());
    // Zeros would hide its symmetry, and the head start that an FFT needs.
    const size_t zeros = leading_zeros(taps);
    return { { { filter.source,
                 int64_t(filter.delay + zeros),
                 1,
                 { taps.begin() + zeros, taps.end() } } } };
}

uint32_t add_interleave(const problem& job, const offers& phases, layout& to)
{
    std::vector<uint32_t> in;
    for (const offer& each : phases)
        in.push_back(to.read(to.add_node(each.place(to)), 1, 1).line);
    const uint32_t out = to.add_line(job.rate, job.step);
    to.lines[out].history = in.size() * job.lanes;
    to.add_function(
        [=, sources = std::vector<float*>(in.size())](workspace& space) mutable {
            // In whole periods, the first and the last of which may be done twice.
            const auto [first, count, data] = space.fresh(out);
            const uint64_t period = first / in.size(), done = first - period * in.size();
            for (size_t p = 0; p < in.size(); ++p)
                sources[p] = space.at(in[p], period);
            space.routines.interleave({ in.size(),
                                        space.lanes,
                                        sources.data(),
                                        (done + count + in.size() - 1) / in.size() },
                                      data - done * space.lanes);
        });
    return out;
}

} // namespace

offers offer_polyphase_filters(const problem& job)
{
    if (!job.filter || job.filter->is_complex)
        return {};
    const dense_filter& filter = *job.filter;
    const size_t up = filter.up, down = filter.down;
    if (std::min(up, down) > 1 || up * down > most_phases)
        return {};
    node_rate source_rate = job.rate;
    source_rate.factor = job.rate.factor * ratio{ int64_t(down), int64_t(up) } *
                         ratio{ 1, int64_t(job.step) };
    offers phases;
    // But for factors of 2 and 4, phases are moved in squares of a vector's samples.
    const size_t factor = up * down;
    double cost = job.vectors(costs::stage) +
                  move_cost(job.lanes) *
                      (4 % factor ? std::ceil(job.vectors(factor)) : job.vectors(factor));
    for (size_t phase = 0; phase < up; ++phase) {
        phases.push_back(job.solve(job.part(phase_of(filter, phase), source_rate, down)));
        cost += phases.back().cost.per_output * down / phases.back().step();
    }
    if (factor * job.step == 1)
        return phases;
    const auto build = [&job, phases, down](layout& to) {
        return phases.size() > 1
                   ? add_interleave(job, phases, to)
                   : to.read(to.add_node(phases[0].place(to), phases[0].step()), 0, down)
                         .line;
    };
    return {
        { text("{}, by {}", filter.sizes(), phases[0].method), { cost / up }, build }
    };
}

} // namespace gr::polyfir::kernel
