// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_stream.h"
#include "kernel/denormals.h"
#include "kernel/oscillator.h"
#include "kernel/require.h"

namespace gr::polyfir::kernel {
namespace {

delay_stream::setup checked(const delay_stream::setup& how)
{
    require_range("lanes", how.lanes, 1, 2);
    require_range("max_delay", how.max_delay, 0, max_delay_limit);
    require_range("delay", how.delay, 0, how.max_delay);
    require_range("samp_rate", how.clock.rate, 0, max_hertz);
    require(how.clock.time.plausible(), "start_time must be a finite time in seconds");
    return how;
}

bool sets_delay_now(const delay_command& command)
{
    return command.delay && !command.offset && !command.time;
}

} // namespace

delay_stream::delay_stream(const description& design,
                           setup how,
                           const simd::routines& routines)
    : d_routines(routines),
      d_setup(checked(how)),
      d_given_rate(how.clock.rate),
      d_posted_delay(how.delay),
      d_tracked_delay(how.delay),
      d_design(build(design)),
      d_track(how.delay, how.max_delay, how.clock, how.smooth),
      d_line(how.lanes, how.max_delay, how.analytic, routines)
{
    d_track.set_profile_offset(how.subtract_latency * latency_in_force(), 0);
}

std::unique_ptr<farrow> delay_stream::build(const description& design) const
{
    require(design.farrow && design.farrow->analytic == d_setup.analytic,
            "design must come from {}",
            d_setup.analytic ? "analytic_delay()" : "variable_delay()");
    return std::make_unique<farrow>(*design.farrow, d_setup.lanes, d_routines);
}

std::string delay_stream::explain() const
{
    const auto plan = d_design.latest().plan; // Either takes all of the time.
    return explained({ plan[0] }, d_given_rate) + "\n" +
           explained({ plan[1] }, d_given_rate);
}

void delay_stream::check(const delay_command& command) const
{
    check_common_fields(command, d_setup.max_delay);
    require_range("delay_offset",
                  command.delay_offset.value_or(0),
                  -max_delay_limit,
                  max_delay_limit);
    require_range("phase", command.phase.value_or(0), -1e9, 1e9);
    require(command.phase.value_or(0) == 0 || output_lanes() == 2,
            "phase needs a complex output");
}

void delay_stream::post(const delay_command& command)
{
    check(command);
    const std::lock_guard lock(d_posting);
    d_orders.send(command);
    if (sets_delay_now(command)) {
        d_posted_delay = *command.delay;
        ++d_delays_posted;
    }
}

void delay_stream::apply(const delay_command& command)
{
    check(command);
    d_track.submit(command, position());
    d_tracked_delay = d_track.target(position());
}

void delay_stream::set_profile(delay_profile rows)
{
    require(rows.empty() || knows_rate(), "a profile needs samp_rate to be set");
    for (size_t i = 0; i < rows.size(); ++i) {
        require(rows[i].time.plausible(), "profile row {} has no finite time", i + 1);
        require_range("a profile's delay in seconds", rows[i].delay, -1e9, 1e9);
        require(i == 0 || rows[i].time - rows[i - 1].time > 0,
                "profile row {} is not later than the one before",
                i + 1);
    }
    d_orders.send(std::move(rows));
}

void delay_stream::set_samp_rate(double samp_rate)
{
    require_range("samp_rate", samp_rate, 1e-9, max_hertz);
    d_orders.send(samp_rate);
    d_given_rate = samp_rate;
}

void delay_stream::suggest_samp_rate(double samp_rate)
{
    if (d_given_rate > 0)
        return;
    obey(samp_rate);
    d_rate_suggested = true;
}

void delay_stream::restart(bool clock_too)
{
    d_line.start_at(clock_too ? 0 : position());
    if (clock_too)
        d_track.restart({ 0, d_setup.clock.time, d_track.clock().rate });
}

void delay_stream::set_center_freq(double center_freq)
{
    require_range("center_freq", center_freq, -max_hertz, max_hertz);
    require(center_freq == 0 || output_lanes() == 2,
            "center_freq needs a complex output");
    require(center_freq == 0 || knows_rate(), "center_freq needs samp_rate to be set");
    d_center_freq = center_freq;
}

double delay_stream::delay() const
{
    return d_delays_tracked == d_delays_posted ? d_tracked_delay : d_posted_delay;
}

void delay_stream::obey(const delay_command& command)
{
    d_track.submit(command, position());
    d_delays_collected += sets_delay_now(command);
}

void delay_stream::collect()
{
    d_orders.collect([this](const auto& order) { obey(order); });
    d_tracked_delay.store(d_track.target(position()), std::memory_order_release);
    d_delays_tracked.store(d_delays_collected, std::memory_order_release);
}

void delay_stream::collect_design()
{
    if (d_deferring || !d_design.collect())
        return;
    d_retuned = true;
    if (d_setup.subtract_latency)
        d_track.set_profile_offset(latency_in_force(), position());
}

delay_progress delay_stream::process(
    const float* in, const float* extra, size_t samples, float* out, double* applied)
{
    delay_progress result;
    if (samples == 0)
        return result;
    const flush_denormals guard;
    const double center_freq = d_center_freq;
    collect();
    collect_design();
    result.retuned = std::exchange(d_retuned, false);

    const double samp_rate = d_track.clock().rate;
    for (size_t done = 0; done < samples;) {
        const auto segment = d_track.at(position());
        const size_t part = std::min<uint64_t>(samples - done, segment.end - position());
        result.held |= d_line.run(*d_design,
                                  { in + done * input_lanes(),
                                    extra ? extra + done : nullptr,
                                    out + done * output_lanes(),
                                    applied ? applied + done : nullptr,
                                    part,
                                    segment,
                                    d_track.phase() / (2 * pi),
                                    samp_rate > 0 ? -center_freq / samp_rate : 0 });
        done += part;
    }
    d_tracked_delay.store(d_track.target(position()), std::memory_order_release);
    return result;
}

} // namespace gr::polyfir::kernel
