// SPDX-License-Identifier: GPL-3.0-or-later
#include "graph.h"
#include "kernel/denormals.h"
#include "kernel/require.h"

namespace gr::polyfir::kernel {
namespace {

//! A tile of a line may be this much longer than its rate says, for an interleave that
//! runs to the end of a period.
constexpr size_t spare_samples = 18;
//! Outputs that can be mixed while they are still in the first cache.
constexpr double cached_samples = 4096;

} // namespace

graph::graph(const program& source,
             size_t lanes,
             size_t decimation,
             const simd::routines& routines)
    : d_space{ routines, lanes, {}, {}, {}, {}, rate_clock(source.rate_change) },
      d_real_input(source.real_input),
      d_input_as_given(!source.real_input && source.input_step == 1),
      d_input_mixer(routines),
      d_output_mixer(routines)
{
    source.validate();
    require_range("lanes", lanes, 1, 2);
    require_range("decimation", decimation, 1, max_decimation);
    require(lanes == 2 || !source.has_complex_taps(),
            "complex taps need complex samples");
    d_memory = source.memory();
    d_schedule = make_schedule(source, lanes, decimation, routines);
    for (const auto& size : d_schedule.lines) {
        const size_t index = d_space.lines.size();
        const bool unused = (index == 0 && d_schedule.first_stage) ||
                            (index == d_schedule.outputs[0] && d_schedule.exact_output);
        const size_t samples = d_schedule.tile * source.per_input(size.rate) *
                               (size.rate.of_output ? trim_allowance : 1);
        d_space.lines.emplace_back(size.history,
                                   unused ? 0 : (samples + spare_samples) * lanes);
        if (index == 0 || !(d_lines_by_rate.back().first == size.rate))
            d_lines_by_rate.push_back({ size.rate, {} });
        d_lines_by_rate.back().second.push_back(index);
    }
    d_space.heads.resize(d_space.lines.size());
    d_tile = d_schedule.tile;
    d_results.resize(d_schedule.outputs.size());
    d_alignment = std::min(std::max(vector_pair / lanes * decimation, d_schedule.block),
                           d_schedule.tile);
    const size_t past = d_space.lines[0].history() / lanes;
    if (!d_schedule.first_stage && (past * lanes <= vector_pair || d_schedule.any_tile))
        d_first_tile = round_up(std::max<size_t>(past, 1), d_alignment) + d_alignment;
}

template <class Visit>
void graph::for_each_line(Visit visit)
{
    for (const auto& [rate, indices] : d_lines_by_rate) {
        const uint64_t samples = rate.of_output
                                     ? d_space.clock.outputs(d_samples, rate.factor)
                                     : rate.factor.of(d_samples);
        for (size_t i : indices)
            visit(i, samples * d_space.lanes);
    }
}

void graph::start_at(uint64_t position)
{
    d_samples = position;
    d_was_in_place = false;
    for_each_line([&](size_t i, uint64_t floats) { d_space.lines[i].start_at(floats); });
    for (const auto& each : d_schedule.operations)
        each->restart(d_space);
}

void graph::tune_input(size_t, oscillator to)
{
    d_schedule.first_stage ? d_schedule.first_stage->tune(to) : d_input_mixer.tune(to);
}

void graph::tune_output(oscillator to)
{
    if (d_schedule.exact_output && d_schedule.operations.back()->tune_output(to))
        return;
    d_output_mixer.tune(to);
    const double rise = d_space.clock.slope().value();
    d_tile = to.idle() || rise <= 1
                 ? d_schedule.tile
                 : std::clamp<size_t>(cached_samples / rise, 1, d_schedule.tile);
}

bool graph::read_as(sample_type type)
{
    if (d_schedule.first_stage && d_space.lanes == 2)
        d_schedule.first_stage->read_as(d_space.fresh_type = type);
    return d_space.fresh_type == type;
}

size_t graph::process(const void* in, size_t count, void* out)
{
    const flush_denormals guard;
    const size_t lanes = d_space.lanes;
    const line& input = d_space.lines[0];
    const bool may_read_in_place = d_input_as_given && d_input_mixer.idle();
    const auto* from = static_cast<const float*>(in);
    size_t produced = 0;
    for (size_t done = 0; done < count;) {
        // Ending where every line's vector pair does keeps the following tiles whole.
        size_t part = count - done;
        if (part + d_alignment > d_schedule.tile)
            part = std::min<size_t>(part, d_schedule.tile - d_samples % d_alignment);
        part = std::min(part, d_tile);
        // A call's first and last tiles are copied, so with a short past they are cut
        // short.
        if (may_read_in_place && d_first_tile && part > 4 * d_first_tile)
            part =
                done == 0
                    ? d_first_tile - d_samples % d_alignment
                    : std::min(part,
                               round_down(count - done - 2 * vector_pair, d_alignment));
        const bool in_place = may_read_in_place && input.settled() == 0 &&
                              part * lanes % vector_pair == 0 &&
                              input.history() <= std::min(done, 4 * part) * lanes &&
                              done + part + 2 * vector_pair <= count;
        float* const to =
            out ? static_cast<float*>(out) + produced * d_results.size() * lanes
                : nullptr;
        produced += process_tile(from, part, to, in_place);
        from = d_space.upcoming;
        done += part;
    }
    return produced;
}

void graph::take_input(const float* in, bool in_place)
{
    const line& first = d_space.lines[0];
    const size_t floats = first.filled() - first.settled();
    d_space.fresh = in;
    const size_t bytes =
        (d_real_input ? floats / 2 : floats) * bytes_of(d_space.fresh_type);
    d_space.upcoming =
        reinterpret_cast<const float*>(reinterpret_cast<const char*>(in) + bytes);
    if (d_schedule.first_stage || in_place) {
        d_space.heads[0] = const_cast<float*>(in); // No operation writes line 0.
        d_was_in_place = true;
        return;
    }
    float* const to = first.head() + first.settled();
    const size_t stale = std::exchange(d_was_in_place, false) ? first.history() : 0;
    if (d_real_input)
        d_space.routines.rate->to_complex(std::exchange(in, to), to, floats / 2);
    // A call never ends in place, so no history is stale when it is retuned.
    if (!d_input_mixer.idle())
        d_input_mixer.apply(in, to, (first.position() + first.settled()) / 2, floats / 2);
    else if (!d_real_input)
        std::memcpy(to - stale, in - stale, (stale + floats) * sizeof(float));
}

size_t graph::process_tile(const float* in, size_t count, float* out, bool in_place)
{
    const size_t lanes = d_space.lanes;
    auto& lines = d_space.lines;
    d_samples += count;
    for_each_line([&](size_t i, uint64_t floats) {
        lines[i].fill_to(floats);
        d_space.heads[i] = lines[i].head();
    });
    take_input(in, in_place);

    const uint32_t result = d_schedule.outputs[0];
    const line& first = lines[result];
    const size_t floats = first.filled() - first.settled();
    const bool straight_out =
        d_schedule.exact_output ||
        (out && d_results.size() == 1 && result != 0 && first.history() == 0 &&
         first.settled() == 0 && floats % vector_pair == 0);
    if (straight_out)
        d_space.heads[result] = out ? out - first.settled() : nullptr;
    for (const auto& each : d_schedule.operations)
        each->run(d_space);

    if (out) {
        for (size_t p = 0; p < d_results.size(); ++p)
            d_results[p] = d_space.heads[d_schedule.outputs[p]] + first.settled();
        if (d_results.size() > 1)
            d_space.routines.interleave(
                d_results.data(), d_results.size(), lanes, out, d_space.samples(floats));
        else if (!d_output_mixer.idle())
            d_output_mixer.apply(
                d_results[0], out, (first.position() + first.settled()) / 2, floats / 2);
        else if (!straight_out)
            std::memcpy(out, d_results[0], floats * sizeof(float));
    }
    for (size_t i = 0; i < lines.size(); ++i)
        d_space.heads[i] == lines[i].head() ? lines[i].advance() : lines[i].skip();
    return d_space.samples(floats);
}

} // namespace gr::polyfir::kernel
