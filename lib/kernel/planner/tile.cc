// SPDX-License-Identifier: GPL-3.0-or-later
#include "tile.h"

namespace gr::polyfir::kernel {
namespace {

//! Two lines of this many, and the taps, fit in the L1 cache.
constexpr double cached_floats = 3072;
//! And lines so many times as long fit in the L2 cache.
constexpr double second_cache = 8;
//! With fewer samples in a tile, a stage spends much of its time on the tile's two ends.
constexpr double slow_samples = 256;
//! For a lone convolver, in floats at the higher rate. Sums keep to the L1 cache
//! themselves.
constexpr size_t floats_for_sums = 8192;

//! For a program at one rate, in floats of its output, which stay in the cache. That is a
//! power of two, as an FFT's block is. With a \p rate_change it is, where it can be,
//! whole blocks of every size that fir.inc has.
size_t floats_at_one_rate(size_t rate_change)
{
    constexpr size_t at_one_rate = 4096, fast_side = 8192, all_blocks = 2560, least = 256;
    constexpr size_t small_change = 12;
    return rate_change == 1 ? at_one_rate
           : rate_change <= small_change
               ? all_blocks
               : std::max(round_down(fast_side / rate_change, least), least);
}

//! As long as keeps the fastest line that is really written in the L1 cache; or in the L2
//! cache, if the slowest line would else get too few samples to fill its blocks.
size_t multirate_tile(const program& source,
                      const std::vector<const offer*>& chosen,
                      size_t lanes)
{
    double fastest = 0, slowest = INFINITY;
    for (const offer* each : chosen) {
        const auto* tuning =
            each && each->job->node > 1 ? each->job->as<tuning_stage>() : nullptr;
        if (!each || (each->exact && each->job->exact) || (tuning && tuning->at_rest))
            continue;
        const double rate = source.per_input(each->job->rate) / each->step();
        fastest = std::max(fastest, rate);
        slowest = std::min(slowest, rate);
    }
    const double cached = cached_floats / lanes / fastest;
    const double wanted =
        std::clamp(slow_samples / slowest, cached, second_cache * cached);
    const double longest =
        layout::longest_tile / std::max(source.rate_change.value(), 1.0);
    const size_t samples = std::clamp(wanted, 1.0, std::max(longest, 1.0));
    return samples < vector_pair ? samples : round_down(samples);
}

} // namespace

void choose_tile(const program& source,
                 const std::vector<const offer*>& chosen,
                 layout& to)
{
    const size_t lanes = to.lanes, decimation = source.rate_change.down;
    const auto keeps_rate = [](const offer* each) {
        const auto* change = each ? each->job->as<resample_stage>() : nullptr;
        return !each || (change ? change->picks() || change->up * change->down == 1
                                : !each->job->as<farrow_stage>());
    };
    const offer* const first = chosen.size() > 2 ? chosen[2] : nullptr;
    if (first && first->make && (first->job->exact || !first->repeatable)) {
        // Whole steps of the largest FFT, which is the most efficient.
        const size_t up = first->job->filter->up, down = first->job->filter->down;
        const size_t usual = floats_for_sums / lanes * down / std::max(up, down),
                     step = first->cost.quantum / up * down;
        to.any_tile = step <= down;
        to.tile = to.any_tile
                      ? round_up(std::max(usual, std::min(to.longest_tile, 160 * down)))
                      : std::max(round_down(usual, step), step);
    } else if (source.input_step == 1 &&
               std::all_of(chosen.begin(), chosen.end(), keeps_rate)) {
        const size_t floats =
            floats_at_one_rate(std::max(decimation, source.outputs.size()));
        to.tile = std::min(floats / lanes * decimation, to.longest_tile);
        to.block = vector_pair / lanes * decimation;
    } else {
        to.tile = multirate_tile(source, chosen, lanes);
    }
    // A mixer should find the outputs in the L1 cache.
    const auto* tuning = chosen.back() ? chosen.back()->job->as<tuning_stage>() : nullptr;
    if (const double rise = source.rate_change.value();
        tuning && !tuning->at_rest && rise > 1)
        to.tile = std::clamp<size_t>(floats_for_sums / 2 / rise, 1, to.tile);
    if (source.longest_call)
        to.tile = std::min<size_t>(to.tile, source.longest_call);
}

} // namespace gr::polyfir::kernel
