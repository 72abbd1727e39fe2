// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_line.h"
#include "steering.h"

namespace gr::polyfir::kernel {

constexpr double max_delay_limit = 1 << 26;

//! The kernel of the variable delays. The setters are safe from any thread, and take
//! effect at the next sample processed; the rest belongs to the thread that streams.
class delay_stream
{
public:
    struct setup {
        size_t lanes = 2;
        bool analytic = false;
        double delay = 0;
        double max_delay = 1024;
        sample_clock clock;
        //! Whether a profile gives the whole delay, the design's latency included.
        bool subtract_latency = false;
        bool smooth = false; //!< Whether a profile's Doppler has no steps.
    };

    delay_stream(const description& design,
                 setup how,
                 const simd::routines& routines = simd::chosen());

    void set_design(const description& design) { d_design.offer(build(design)); }
    //! Throws std::invalid_argument if the command is out of range.
    void post(const delay_command& command);
    //! No rows stop following a profile, and hold the delay.
    void set_profile(delay_profile rows);
    void set_samp_rate(double samp_rate);
    //! Gives the output the phase that the delay implies at \p center_freq; 0 is off.
    void set_center_freq(double center_freq);

    //! The delay last set or, under a rate, profile or timed command, the latest applied.
    double delay() const;
    //! Of the latest design accepted.
    double latency() const { return d_design.latest().latency; }
    std::string explain() const;
    //! The rate that was set, or 0.
    double given_rate() const { return d_given_rate; }
    size_t input_lanes() const { return d_setup.lanes; }
    size_t output_lanes() const { return d_line.output_lanes(); }

    //! Takes up what the setters have sent. process() does so too.
    void collect();
    //! A rate from the stream itself. It counts unless one was given.
    void suggest_samp_rate(double samp_rate);
    //! From silence. With \p clock_too, also from sample 0 and the first start time.
    void restart(bool clock_too);
    //! As post(), at exactly the next sample.
    void apply(const delay_command& command);
    //! While \p defer, a new design waits.
    void defer_designs(bool defer) { d_deferring = defer; }
    void set_time(timestamp time) { d_track.set_time(time, position()); }
    std::optional<std::string> missed_profile()
    {
        return d_track.missed_profile(position());
    }
    const delay_track& track() const { return d_track; }
    uint64_t position() const { return d_line.position(); }
    double latency_in_force() const { return d_design->latency(); }
    size_t order_in_force() const { return d_design->span() - 1; }
    //! Takes up a new design, unless it must wait. process() does so too.
    void collect_design();

    //! \p extra and \p applied are as in delay_line::job.
    delay_progress process(
        const float* in, const float* extra, size_t samples, float* out, double* applied);

private:
    std::unique_ptr<farrow> build(const description& design) const;
    void check(const delay_command& command) const;
    void obey(const delay_command& command);
    void obey(const delay_profile& rows)
    {
        d_track.follow(rows.empty() ? nullptr : &rows, position());
    }
    void obey(double samp_rate) { d_track.set_samp_rate(samp_rate, position()); }
    bool knows_rate() const { return d_given_rate > 0 || d_rate_suggested; }

    const simd::routines& d_routines;
    const setup d_setup;
    std::atomic<double> d_center_freq{ 0 };
    std::atomic<double> d_given_rate;
    std::atomic<bool> d_rate_suggested{ false };
    std::mutex d_posting;
    // delay() answers with the last value posted until the stream has caught up with it.
    std::atomic<double> d_posted_delay;
    std::atomic<double> d_tracked_delay;
    std::atomic<uint64_t> d_delays_posted{ 0 };
    std::atomic<uint64_t> d_delays_tracked{ 0 };
    uint64_t d_delays_collected = 0;
    bool d_deferring = false;
    bool d_retuned = false;

    live_design<farrow> d_design;
    order_queue<delay_profile, delay_command, double> d_orders;
    delay_track d_track;
    delay_line d_line;
};

} // namespace gr::polyfir::kernel
