// SPDX-License-Identifier: GPL-3.0-or-later
#include "clock_servo.h"
#include "kernel/require.h"

#include <algorithm>
#include <utility>

namespace gr::polyfir::kernel {
namespace {

//! In seconds. A point's weight falls by e in this time, so a slow drift is followed.
constexpr double memory = 40;
//! (Jitter / offset)^2, in seconds squared: until the points span about so much, the rate
//! is taken to be nominal.
constexpr double prior = (2e-3 / 1e-3) * (2e-3 / 1e-3);
//! In seconds. The pull's time constant is half the time since the last upset, within
//! these.
constexpr double quickest_pull = 1, slowest_pull = 30;
//! In buffers: what the queue may hold; and a gap so long that, with another as long at
//! the other end and some jitter, the queue would run dry.
constexpr double fullest = 3, long_gap = 0.7;
//! In seconds. Both ends must have run steadily for so long before playing begins.
constexpr double least_calm = 0.05;
//! A sink that keeps no time would take silence without end. So it gets this many times
//! its rate, after so many seconds' worth at once for the buffers behind it.
constexpr double fastest_silence = 4, silence_at_once = 2;

} // namespace

void clock_line::add(double now, double seconds, bool learns)
{
    const double lead = seconds - now;
    const bool stalled = d_weight == 0 || std::abs(lead - lead_at(now)) > d_tolerance;
    if (d_weight > 0)
        note_gap(now);
    if (stalled)
        d_steady_since = now;
    if (stalled || !learns) {
        d_weight = 1;
        d_time = now;
        d_lead = lead;
    } else { // B. P. Welford's update.
        const double kept = std::exp((d_last_time - now) / memory), step = now - d_time;
        d_weight = kept * d_weight + 1;
        d_time += step / d_weight;
        d_lead += (lead - d_lead) / d_weight;
        d_time_time = kept * d_time_time + step * (now - d_time);
        d_time_lead = kept * d_time_lead + step * (lead - d_lead);
    }
    d_last_time = now;
    d_last_seconds = seconds;
}

//! One long gap is a stall. Two running are a habit.
void clock_line::note_gap(double now)
{
    const double gap = now - d_last_time;
    if (gap < d_long_gap)
        return;
    const double shorter = std::min(gap, std::exchange(d_last_long_gap, gap));
    if (d_last_time - std::exchange(d_its_end, now) < shorter / 2)
        d_long_burst = std::max(d_long_burst, shorter);
}

double clock_line::excess() const { return d_time_lead / (d_time_time + prior); }

double clock_line::owed(double now) const { return now + lead_at(now) - d_last_seconds; }

bool clock_line::is_steady(double now, double seconds) const
{
    return d_last_time - d_steady_since >= seconds &&
           now - d_last_time <= std::max(d_tolerance, d_long_burst);
}

clock_servo::clock_servo(double in_rate,
                         double out_rate,
                         double buffer_seconds,
                         double trim_ppm)
    : d_in_rate(in_rate),
      d_out_rate(out_rate),
      d_buffer(buffer_seconds),
      d_trim(trim_ppm),
      d_capacity((fullest * d_buffer + 2 * least_calm) * out_rate + 1),
      d_source(std::max(d_buffer, least_calm), long_gap * d_buffer),
      d_sink(std::max(d_buffer, least_calm), long_gap * d_buffer)
{
    require(trim_ppm > 0,
            "design must have a trim_ppm, the most by which the two clocks may differ");
}

uint64_t clock_servo::arrived(double now, uint64_t inputs, uint64_t outputs)
{
    d_inputs += inputs;
    d_source.add(now, d_inputs / d_in_rate, d_playing);
    d_level += outputs;
    if (d_level <= d_capacity)
        return 0;
    mute();
    d_slipped -= d_level - d_capacity;
    return std::exchange(d_level, d_capacity) - d_capacity;
}

clock_servo::order clock_servo::take(double now, uint64_t room)
{
    order next;
    const uint64_t given = d_playing ? room : silence_allowed(now, room);
    if (given == 0)
        return next;
    d_sink.add(now, (d_outputs += given) / d_out_rate, d_playing);
    // Past the trim, the level creeps. It slips while there is room on either side.
    const double surplus = (smooth_level(now) - d_buffer) * d_out_rate - given;
    if (d_playing && surplus > d_buffer * d_out_rate &&
        d_source.is_steady(now, least_calm))
        mute();
    if (!d_playing && surplus >= 0 && d_level >= given &&
        d_source.is_steady(now, least_calm) && d_sink.is_steady(now, least_calm)) {
        next.drop = std::min<uint64_t>(surplus, d_level - given);
        if (std::exchange(d_playing_since, now))
            next.slip = (d_slipped - next.drop) / d_out_rate;
        d_playing = true;
    }
    next.play = d_playing ? std::min(given, d_level - next.drop) : 0;
    next.silence = given - next.play;
    d_level -= next.drop + next.play;
    if (next.silence)
        mute();
    d_slipped += next.silence;
    if (d_playing)
        steer(now);
    return next;
}

void clock_servo::mute()
{
    if (std::exchange(d_playing, false))
        d_slipped = 0;
}

double clock_servo::smooth_level(double now) const
{
    return d_level / d_out_rate + d_source.owed(now) - d_sink.owed(now);
}

uint64_t clock_servo::silence_allowed(double now, uint64_t wanted)
{
    const double pace = fastest_silence * d_out_rate;
    d_silence_paid_to =
        std::max(d_silence_paid_to, now - silence_at_once / fastest_silence);
    const auto given =
        uint64_t(std::clamp<double>((now - d_silence_paid_to) * pace, 0, wanted));
    d_silence_paid_to += given / pace;
    return given;
}

void clock_servo::steer(double now)
{
    const double ratio = (1 + d_sink.excess()) / (1 + d_source.excess());
    const double since =
        std::max({ *d_playing_since, d_source.steady_since(), d_sink.steady_since() });
    const double time_constant =
        std::clamp((now - since) / 2, quickest_pull, slowest_pull);
    const double pull = (d_buffer - smooth_level(now)) / time_constant;
    d_ppm = std::clamp((ratio - 1 + pull) * 1e6, -d_trim, d_trim);
}

double clock_servo::better_buffer() const
{
    return 2 * std::max(d_source.long_burst(), d_sink.long_burst());
}

} // namespace gr::polyfir::kernel
