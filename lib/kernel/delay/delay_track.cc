// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_track.h"

#include <algorithm>

namespace gr::polyfir::kernel {
namespace {

constexpr uint64_t never = UINT64_MAX;

//! \p now plus a whole number of samples, held between the stream's start and never.
uint64_t moved(uint64_t now, double samples)
{
    if (!(samples < 0x1p62))
        return never;
    return samples < -double(now) ? 0 : now + int64_t(samples);
}

} // namespace

delay_track::delay_track(double delay, double limit, sample_clock clock)
    : d_limit(limit), d_clock(clock), d_segment{ delay, 0, 0, never }, d_last_set(delay)
{
    // Pages that are never written take no memory.
    d_by_offset.reserve(max_waiting);
    d_by_time.reserve(max_waiting);
}

void delay_track::restart(sample_clock clock)
{
    d_clock = clock;
    d_segment = { d_last_set, d_rate, 0, never };
    d_glide_target.reset();
    d_by_offset.clear();
    d_by_time.clear();
    seek_profile(0);
}

bool delay_track::waiting::operator<(const waiting& other) const
{
    const double later = command.offset
                             ? double(int64_t(*command.offset - *other.command.offset))
                             : *command.time - *other.command.time;
    return later == 0 ? number > other.number : later > 0;
}

bool delay_track::submit(const delay_command& command, uint64_t now)
{
    if (!command.offset && !command.time) {
        at(now);
        apply(command, now, now);
        return true;
    }
    auto& queue = command.offset ? d_by_offset : d_by_time;
    if (queue.size() == max_waiting)
        return false;
    queue.push_back({ command, d_submitted++ });
    std::push_heap(queue.begin(), queue.end());
    return true;
}

void delay_track::set_profile_offset(double samples, uint64_t now)
{
    d_profile_offset = samples;
    seek_profile(now);
}

void delay_track::follow(const delay_profile* rows, uint64_t now)
{
    if (!rows && !d_profile)
        return;
    d_segment = { value(now), 0, now, never };
    d_glide_target.reset();
    d_rate = 0;
    d_profile = rows;
    seek_profile(now);
}

void delay_track::set_time(timestamp time, uint64_t now)
{
    d_clock = { now, time, d_clock.rate };
    seek_profile(now);
}

void delay_track::set_samp_rate(double rate, uint64_t now)
{
    d_clock.set_rate(rate, now);
    seek_profile(now);
}

delay_track::segment delay_track::at(uint64_t now)
{
    finish_segment(now);
    for (;;) {
        const auto next = [&](const auto& queue) {
            return queue.empty() ? never : start_of(queue.front().command);
        };
        auto& queue = next(d_by_offset) <= next(d_by_time) ? d_by_offset : d_by_time;
        const uint64_t start = next(queue);
        if (start > now)
            return { d_segment.base,
                     d_segment.slope,
                     d_segment.origin,
                     std::min(d_segment.end, start) };
        apply(queue.front().command, start, now);
        std::pop_heap(queue.begin(), queue.end());
        queue.pop_back();
    }
}

double delay_track::target(uint64_t now) const
{
    return d_glide_target.value_or(value(now));
}

double delay_track::longest(uint64_t now, uint64_t samples) const
{
    // That input comes out where delay = start + slope (samples + delay).
    const double start = std::max(value(now), target(now));
    const double slope = std::max(d_glide_target ? d_rate : d_segment.slope, 0.0);
    return slope < 1 ? std::min((start + slope * samples) / (1 - slope), d_limit)
                     : d_limit;
}

double delay_track::value(uint64_t now) const
{
    const double unheld =
        d_segment.base + d_segment.slope * double(now - d_segment.origin);
    return unheld > 0 ? std::min(unheld, d_limit) : 0;
}

void delay_track::finish_segment(uint64_t now)
{
    if (now < d_segment.end)
        return;
    if (d_profile)
        return seek_profile(now);
    d_segment = { *d_glide_target, d_rate, d_segment.end, never };
    d_glide_target.reset();
}

void delay_track::apply(const delay_command& command, uint64_t start, uint64_t now)
{
    d_phase = command.phase.value_or(d_phase);
    if (!command.delay && !command.rate)
        return;
    follow(nullptr, now);
    d_rate = command.rate.value_or(d_rate);
    d_last_set = command.delay.value_or(d_last_set);
    const double from = value(now);
    const double ramp = std::round(command.ramp);
    if (command.delay && ramp > 0) {
        d_segment = { from, (*command.delay - from) / ramp, now, moved(now, ramp) };
        d_glide_target = command.delay;
    } else if (command.delay) {
        // A command that comes late joins the line that it would have been on by now.
        d_segment = { *command.delay, d_rate, start, never };
        d_glide_target.reset();
    } else if (!d_glide_target) {
        d_segment = { from, d_rate, now, never };
    }
}

void delay_track::seek_profile(uint64_t now)
{
    if (!d_profile)
        return;
    const auto until = [&](const profile_row& row) {
        return d_clock.samples_until(row.time, now);
    };
    const auto samples = [&](const profile_row& row) {
        return row.delay * d_clock.rate - d_profile_offset;
    };
    const auto next =
        std::partition_point(d_profile->begin(), d_profile->end(), [&](const auto& row) {
            return until(row) <= 0;
        });
    if (next == d_profile->end()) {
        d_segment = { samples(d_profile->back()), 0, now, never };
        return;
    }
    const uint64_t end = moved(now, std::ceil(until(*next)));
    if (next == d_profile->begin()) {
        d_segment = { samples(*next), 0, now, end };
        return;
    }
    const profile_row& last = next[-1];
    const double slope = (next->delay - last.delay) / (next->time - last.time);
    d_segment = { samples(last) - slope * until(last), slope, now, end };
}

uint64_t delay_track::start_of(const delay_command& command) const
{
    if (command.offset)
        return *command.offset;
    // Rounded from the clock's own sample, so that chunking cannot move it.
    const double after = std::round(d_clock.samples_until(*command.time, d_clock.sample));
    return d_clock.rate > 0 ? moved(d_clock.sample, after) : never;
}

} // namespace gr::polyfir::kernel
