// SPDX-License-Identifier: GPL-3.0-or-later
#include "graph.h"
#include "kernel/denormals.h"

namespace gr::polyfir::kernel {

graph::graph(const program& source, layout laid_out, const simd::routines& routines)
    : d_layout(std::move(laid_out)),
      d_space{ routines, d_layout.lanes, rate_clock(source.rate_change) },
      d_memory(source.memory()),
      d_input_rate{ 1, source.input_step },
      d_input_lanes(source.real_input ? 1 : d_layout.lanes),
      d_tunes_output(source.stages.size() > 1 &&
                     std::holds_alternative<tuning_stage>(source.stages.back())),
      d_alignment(std::min(std::max(vector_pair / d_layout.lanes, d_layout.block),
                           d_layout.tile)),
      d_may_borrow(d_layout.operations[0]->only_copies()),
      d_results(source.outputs.size())
{
    d_space.input.type = source.input_type;
    // A tile of a line may be this much longer than its rate says, for an interleave that
    // runs to the end of a period.
    constexpr size_t spare_samples = 18;
    for (const auto& [rate, history] : d_layout.lines) {
        const size_t index = d_space.lines.size();
        const bool unused = index == d_layout.outputs[0] && d_layout.exact_output;
        const size_t samples = d_layout.tile * source.per_input(rate) *
                               (rate.of_output ? trim_allowance : 1);
        d_space.lines.emplace_back(
            history, unused ? 0 : (samples + spare_samples) * d_space.lanes);
        const bool same = index > 0 && rate == d_layout.lines[index - 1].rate;
        d_rates.push_back(same ? nullptr : &rate);
    }
    d_space.heads.resize(d_space.lines.size());
    const size_t past = d_space.lines[0].history();
    if (past <= vector_pair || d_layout.any_tile)
        d_first_tile = round_up(d_space.samples(past) + !past, d_alignment) + d_alignment;
    tune_output({});
}

void graph::tune_input(size_t, oscillator to)
{
    d_layout.operations[0]->tune(to);
    d_may_borrow = d_layout.operations[0]->only_copies();
}

void graph::tune_output(oscillator to)
{
    operation& last = *d_layout.operations.back();
    if (d_tunes_output)
        last.tune(to);
    d_running = d_layout.operations.size() - (d_tunes_output && last.only_copies());
}

template <class Visit>
void graph::for_each_line(Visit visit)
{
    uint64_t samples = 0;
    for (size_t i = 0, count = d_rates.size(); i < count; ++i) {
        if (const node_rate* const rate = d_rates[i])
            samples = rate->of_output ? d_space.clock.outputs(d_position, rate->factor)
                                      : rate->factor.of(d_position);
        visit(i, samples * d_space.lanes);
    }
}

void graph::start_at(uint64_t position)
{
    d_position = position;
    for_each_line([&](size_t i, uint64_t floats) { d_space.lines[i].start_at(floats); });
    for (const auto& each : d_layout.operations)
        each->restart(d_space, d_input_rate.of(position));
}

size_t graph::process(const void* in, size_t count, void* out)
{
    const flush_denormals guard;
    const size_t lanes = d_space.lanes;
    const line& first = d_space.lines[0];
    size_t produced = 0;
    for (size_t done = 0, part; done < count; done += part) {
        part = next_tile(done, count);
        d_space.input.data = in;
        d_space.input_samples =
            d_input_rate.of(d_position + part) - d_input_rate.of(d_position);
        d_position += part;
        for_each_line([&](size_t i, uint64_t floats) {
            d_space.lines[i].fill_to(floats);
            d_space.heads[i] = d_space.lines[i].head();
        });
        in = (d_space.input + d_space.input_samples * d_input_lanes).data;
        d_space.upcoming = static_cast<const float*>(in);
        // Line 0 *borrows* the caller's array, and is not written, where that holds whole
        // vector pairs, their history, and what a routine may read beyond them.
        if (d_may_borrow && first.settled() == 0 && part * lanes % vector_pair == 0 &&
            first.history() <= std::min(done, 4 * part) * lanes &&
            done + part + 2 * vector_pair <= count)
            d_space.heads[0] = static_cast<float*>(const_cast<void*>(d_space.input.data));
        produced +=
            run_tile(out ? static_cast<float*>(out) + produced * d_results.size() * lanes
                         : nullptr);
    }
    return produced;
}

inline size_t graph::next_tile(size_t done, size_t count) const
{
    size_t part = count - done;
    if (part + d_alignment > d_layout.tile)
        part = std::min<size_t>(part, d_layout.tile - d_position % d_alignment);
    // A call's first and last tiles cannot borrow, so a short past cuts them short.
    if (!d_may_borrow || !d_first_tile || part <= 4 * d_first_tile)
        return part;
    return done == 0
               ? d_first_tile - d_position % d_alignment
               : std::min(part, round_down(count - done - 2 * vector_pair, d_alignment));
}

inline size_t graph::run_tile(float* out)
{
    auto& lines = d_space.lines;
    const uint32_t result = d_layout.outputs[0];
    const size_t settled = lines[result].settled(),
                 floats = lines[result].filled() - settled;
    // The output's line lies in the caller's array too, if nothing would be written
    // beyond.
    const bool straight_out =
        d_layout.exact_output ||
        (out && d_results.size() == 1 && result != 0 && lines[result].history() == 0 &&
         settled == 0 && floats % vector_pair == 0);
    if (straight_out)
        d_space.heads[result] = out ? out - settled : nullptr;
    for (size_t i = 0; i < d_running; ++i)
        d_layout.operations[i]->run(d_space);

    for (size_t p = 0; !straight_out && p < d_results.size(); ++p)
        d_results[p] = d_space.fresh(d_layout.outputs[p]).data;
    if (out && d_results.size() > 1)
        d_space.routines.interleave({ d_results.size(),
                                      d_space.lanes,
                                      d_results.data(),
                                      d_space.samples(floats) },
                                    out);
    else if (out && !straight_out)
        std::memcpy(out, d_results[0], floats * sizeof(float));
    for (size_t i = 0; i < lines.size(); ++i)
        d_space.heads[i] == lines[i].head() ? lines[i].advance() : lines[i].skip();
    return d_space.samples(floats);
}

} // namespace gr::polyfir::kernel
