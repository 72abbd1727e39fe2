// SPDX-License-Identifier: GPL-3.0-or-later
#include "lockstep.h"

namespace gr::polyfir::kernel {

bool lockstep::suits(const program& chain)
{
    return std::all_of(chain.stages.begin(), chain.stages.end(), [](const stage& any) {
        const auto* change = std::get_if<resample_stage>(&any);
        return change && change->up == 1 && change->taps.size() <= simd::longest_sum &&
               std::equal(
                   change->taps.begin(), change->taps.end(), change->taps.rbegin());
    });
}

lockstep::lockstep(const program& chain, const simd::routines& routines)
    : d_routines(routines)
{
    for (const stage& any : chain.stages) {
        const auto& [source, up, down, taps, imaginary] = std::get<resample_stage>(any);
        d_steps.push_back({ size_t(down),
                            { taps.begin(), taps.end() },
                            { routines, taps.size(), size_t(down), widest_vector } });
    }
}

size_t lockstep::process(float*& samples, float*& spare, size_t count)
{
    for (step& each : d_steps) {
        const auto use = [&](samples_in window, size_t outputs) {
            float* const out =
                spare + std::exchange(count, count + outputs) * widest_vector;
            const auto* const in = static_cast<const float*>(window.data);
            d_routines.decimate_channels(
                { each.taps.data(), each.taps.size(), each.factor, in, out, outputs });
        };
        each.window.push(samples, std::exchange(count, 0), use);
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
