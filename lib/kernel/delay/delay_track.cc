// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_track.h"

#include <algorithm>

namespace gr::polyfir::kernel {
namespace {

//! A smooth profile is followed by chords of this many seconds. A low satellite's Doppler
//! moves by less than a thousandth of a part in a million in that time.
constexpr double chord_seconds = 2.5e-4;

} // namespace

delay_track::delay_track(double delay, double limit, sample_clock clock, bool smooth)
    : d_limit(limit),
      d_clock(clock),
      d_segment{ delay, 0, 0, no_sample },
      d_last_set(delay),
      d_smooth(smooth)
{
}

void delay_track::restart(sample_clock clock)
{
    d_clock = clock;
    d_segment = { d_last_set, d_rate, 0, no_sample };
    d_glide_target.reset();
    d_offset = { d_offset.to };
    d_waiting.clear();
    seek_profile(0);
}

void delay_track::submit(const delay_command& command, uint64_t now)
{
    if (command.offset || command.time)
        return d_waiting.push(command);
    at(now);
    apply(command, now, now);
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
    d_segment = { value(now), 0, now, no_sample };
    d_glide_target.reset();
    d_rate = 0;
    d_profile = rows;
    d_has_met_profile = false;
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
    const uint64_t next = d_waiting.take_due(
        now, d_clock, [&](const delay_command& command, uint64_t start) {
            apply(command, start, now);
        });
    segment sum = d_segment;
    sum.end = std::min(sum.end, next);
    if (now < d_offset.end) { // Both lines, from the later of their origins.
        const uint64_t origin = std::max<uint64_t>(sum.origin, d_offset.start);
        sum = { sum.base + sum.slope * double(origin - sum.origin) + d_offset.at(origin),
                sum.slope + d_offset.slope(),
                origin,
                std::min<uint64_t>(sum.end, d_offset.end) };
    } else {
        sum.base += d_offset.to;
    }
    return sum;
}

double delay_track::target(uint64_t now) const
{
    return d_glide_target.value_or(value(now));
}

double delay_track::longest(uint64_t now, uint64_t samples) const
{
    // That input comes out where delay = start + slope (samples + delay).
    const double start = std::max(value(now), target(now)) +
                         std::max({ d_offset.at(now), d_offset.to, 0.0 });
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
    d_segment = { *d_glide_target, d_rate, d_segment.end, no_sample };
    d_glide_target.reset();
}

void delay_track::apply(const delay_command& command, uint64_t start, uint64_t now)
{
    d_phase = command.phase.value_or(d_phase);
    if (command.delay_offset)
        d_offset.aim(*command.delay_offset, now, command.ramp);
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
        d_segment = { *command.delay, d_rate, start, no_sample };
        d_glide_target.reset();
    } else if (!d_glide_target) {
        d_segment = { from, d_rate, now, no_sample };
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
        d_segment = { samples(d_profile->back()), 0, now, no_sample };
        return;
    }
    const uint64_t end = moved(now, std::ceil(until(*next)));
    if (next == d_profile->begin()) {
        d_segment = { samples(*next), 0, now, end };
        return;
    }
    d_has_met_profile = true;
    if (d_smooth) { // Chords end at fixed places, so that chunking cannot move them.
        const uint64_t chord = std::max(1.0, std::floor(chord_seconds * d_clock.rate));
        const uint64_t stop = std::min(end, (now / chord + 1) * chord);
        const size_t row = next - d_profile->begin();
        const double from = between_rows(row, now);
        d_segment = {
            from, (between_rows(row, stop) - from) / double(stop - now), now, stop
        };
        return;
    }
    const profile_row& last = next[-1];
    const double slope = (next->delay - last.delay) / (next->time - last.time);
    d_segment = { samples(last) - slope * until(last), slope, now, end };
}

//! The delay at sample \p n, on the cubic that joins row \p next to the one before. Its
//! slope at each row is that of the parabola through that row and its neighbours.
double delay_track::between_rows(size_t next, uint64_t n) const
{
    const delay_profile& rows = *d_profile;
    const auto step = [&](size_t i) { return rows[i + 1].time - rows[i].time; };
    const auto secant = [&](size_t i) {
        return (rows[i + 1].delay - rows[i].delay) / step(i);
    };
    const auto slope = [&](size_t i) {
        if (rows.size() == 2)
            return secant(0);
        const size_t first = std::clamp<size_t>(i, 1, rows.size() - 2) - 1;
        const double bend =
            (secant(first + 1) - secant(first)) / (step(first) + step(first + 1));
        return secant(first) +
               bend * (2 * (rows[i].time - rows[first].time) - step(first));
    };
    // C. Hermite's form: the straight line, plus what the two slopes add to it.
    const size_t last = next - 1;
    const double t = -d_clock.samples_until(rows[last].time, n) / d_clock.rate,
                 u = t / step(last);
    const double bow =
        (1 - u) * (slope(last) - secant(last)) - u * (slope(next) - secant(last));
    return (rows[last].delay + t * (secant(last) + (1 - u) * bow)) * d_clock.rate -
           d_profile_offset;
}

std::optional<std::string> delay_track::missed_profile(uint64_t now)
{
    if (!d_profile || d_has_met_profile || d_has_told || d_profile->size() < 2)
        return {};
    auto missed =
        missed_times(d_clock, now, d_profile->front().time, d_profile->back().time);
    d_has_told = missed.has_value();
    return missed;
}

} // namespace gr::polyfir::kernel
