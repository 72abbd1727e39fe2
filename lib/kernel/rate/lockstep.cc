// SPDX-License-Identifier: GPL-3.0-or-later
#include "lockstep.h"

#include <utility>

namespace gr::polyfir::kernel {
namespace {

//! Longer plain float32 sums lose accuracy on a constant input.
constexpr size_t most_taps = 256;

} // namespace

bool lockstep::suits(const program& chain)
{
    return std::all_of(chain.stages.begin(), chain.stages.end(), [](const stage& any) {
        const auto* change = std::get_if<resample_stage>(&any);
        return change && change->up == 1 && change->taps.size() <= most_taps &&
               std::equal(
                   change->taps.begin(), change->taps.end(), change->taps.rbegin());
    });
}

lockstep::lockstep(const program& chain, const simd::routines& routines)
    : d_routines(routines)
{
    for (const stage& any : chain.stages) {
        const auto& [source, up, down, taps, folded] = std::get<resample_stage>(any);
        d_steps.push_back({ size_t(down),
                            { taps.begin(), taps.end() },
                            { taps.size(), size_t(down), widest_vector } });
    }
}

size_t lockstep::process(float*& samples, float*& spare, size_t count)
{
    for (step& each : d_steps) {
        each.window.push(samples,
                         std::exchange(count, 0),
                         [&](const float* window, size_t done, size_t outputs) {
                             d_routines.rate->decimate_channels(each.taps.data(),
                                                                each.taps.size(),
                                                                each.factor,
                                                                window,
                                                                spare +
                                                                    done * widest_vector,
                                                                outputs);
                             count += outputs;
                         });
        std::swap(samples, spare);
    }
    return count;
}

void lockstep::copy_past(size_t channel, const lockstep& from, size_t its_channel)
{
    for (size_t i = 0; i < d_steps.size(); ++i) {
        const sliding_window& to = d_steps[i].window;
        const float* past = from.d_steps[i].window.past() + 2 * its_channel;
        for (size_t at = 0; at < to.past_samples() * widest_vector; at += widest_vector)
            std::memmove(to.past() + 2 * channel + at, past + at, 2 * sizeof(float));
    }
}

void lockstep::start_at(uint64_t position)
{
    for (step& each : d_steps) {
        each.window.start_at(position);
        position = ratio{ 1, int64_t(each.factor) }.of(position);
    }
}

} // namespace gr::polyfir::kernel
