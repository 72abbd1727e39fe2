// SPDX-License-Identifier: GPL-3.0-or-later
#include "graph.h"
#include "kernel/denormals.h"
#include "kernel/require.h"

namespace gr::polyfir::kernel {

graph::graph(const program& source,
             size_t lanes,
             size_t decimation,
             const simd::routines& routines)
    : d_space{ routines, lanes, {}, {}, {} }
{
    source.validate();
    require_range("lanes", lanes, 1, 2);
    require_range("decimation", decimation, 1, max_decimation);
    require(lanes == 2 || !source.has_complex_taps(),
            "complex taps need complex samples");
    d_memory = source.memory();
    d_schedule = make_schedule(source, lanes, decimation, routines);
    for (const auto& size : d_schedule.lines)
        d_space.lines.emplace_back(size.history,
                                   (d_schedule.tile / size.step + 1) * lanes);
    d_space.heads.resize(d_space.lines.size());
    d_results.resize(d_schedule.outputs.size());
    d_alignment = std::min(vector_pair / lanes * decimation, d_schedule.tile);
}

size_t graph::process(const void* in, size_t count, void* out)
{
    const flush_denormals guard;
    const size_t lanes = d_space.lanes;
    const line& input = d_space.lines[0];
    size_t produced = 0;
    for (size_t done = 0; done < count;) {
        // Ending where every line's vector pair does keeps the following tiles whole.
        const size_t part =
            std::min(count - done, d_schedule.tile - d_samples % d_alignment);
        const bool in_place = input.settled() == 0 && part * lanes % vector_pair == 0 &&
                              input.history() <= std::min(done, 4 * part) * lanes &&
                              done + part + 2 * vector_pair <= count;
        float* const to =
            out ? static_cast<float*>(out) + produced * d_results.size() * lanes
                : nullptr;
        produced += process_tile(
            static_cast<const float*>(in) + done * lanes, part, to, in_place);
        done += part;
    }
    return produced;
}

size_t graph::process_tile(const float* in, size_t count, float* out, bool in_place)
{
    const size_t lanes = d_space.lanes;
    auto& lines = d_space.lines;
    d_samples += count;
    size_t step = 1;
    uint64_t samples = d_samples;
    for (size_t i = 0; i < lines.size(); ++i) {
        if (step != d_schedule.lines[i].step) {
            step = d_schedule.lines[i].step;
            samples = (d_samples + step - 1) / step;
        }
        lines[i].fill_to(samples * lanes);
        d_space.heads[i] = lines[i].head();
    }

    if (in_place) {
        d_space.heads[0] = const_cast<float*>(in); // No operation writes line 0.
    } else {
        const size_t stale = d_was_in_place ? lines[0].history() : 0;
        std::memcpy(lines[0].head() + lines[0].settled() - stale,
                    in - stale,
                    (stale + count * lanes) * sizeof(float));
    }
    d_was_in_place = in_place;
    d_space.upcoming = in + count * lanes;

    const uint32_t result = d_schedule.outputs[0];
    const line& first = lines[result];
    const size_t floats = first.filled() - first.settled();
    const bool straight_out = out && d_results.size() == 1 && result != 0 &&
                              first.history() == 0 && first.settled() == 0 &&
                              floats % vector_pair == 0;
    if (straight_out)
        d_space.heads[result] = out;
    for (const auto& each : d_schedule.operations)
        each->run(d_space);

    for (size_t p = 0; p < d_results.size(); ++p)
        d_results[p] = d_space.heads[d_schedule.outputs[p]] + first.settled();
    if (out && d_results.size() > 1)
        d_space.routines.interleave(
            d_results.data(), d_results.size(), lanes, out, floats / lanes);
    else if (out && !straight_out)
        std::memcpy(out, d_results[0], floats * sizeof(float));

    for (size_t i = 0; i < lines.size(); ++i)
        d_space.heads[i] == lines[i].head() ? lines[i].advance() : lines[i].skip();
    return floats / lanes;
}

} // namespace gr::polyfir::kernel
