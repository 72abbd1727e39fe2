// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timed_queue.h"

namespace gr::polyfir::kernel {

//! A change to a delay. What it leaves out stays as it is.
struct delay_command {
    std::optional<double> delay{};    //!< Samples.
    double ramp = 0;                  //!< Samples over which to glide there.
    std::optional<double> rate{};     //!< Samples of delay for each sample, afterwards.
    std::optional<double> phase{};    //!< Radians by which to rotate the output.
    std::optional<uint64_t> offset{}; //!< The sample at which to start, or else
    std::optional<timestamp> time{};  //!< the time, or else at once.
    std::optional<double> delay_offset{}; //!< Samples to add, after the same ramp.

    static delay_command glide(double delay, double ramp) { return { delay, ramp }; }
    static delay_command drift(double rate) { return { {}, 0, rate }; }
};

struct profile_row {
    timestamp time;
    double delay; //!< Seconds.
};
using delay_profile = std::vector<profile_row>;

//! The delay as a piecewise-linear function of the sample count.
class delay_track
{
public:
    //! delay[n] = base + slope * (n - origin), for n before `end`.
    struct segment {
        double base;
        double slope;
        uint64_t origin;
        uint64_t end;
    };

    //! With \p smooth, a profile's slope has no steps.
    delay_track(double delay, double limit, sample_clock clock, bool smooth = false);

    //! From sample 0 and \p clock again, at the delay that was last set. Its rate, phase
    //! and profile stay, and commands that were waiting go.
    void restart(sample_clock clock);

    //! Queues \p command, or applies it at sample \p now if it is due.
    void submit(const delay_command& command, uint64_t now);
    //! Follows \p rows, which must outlive this, from \p now on. Null holds the delay.
    void follow(const delay_profile* rows, uint64_t now);
    //! Takes \p samples off the delays of a profile.
    void set_profile_offset(double samples, uint64_t now);
    void set_time(timestamp time, uint64_t now);
    void set_samp_rate(double rate, uint64_t now);

    //! The segment in force at \p now, which never goes backwards between calls.
    segment at(uint64_t now);

    //! Where a glide is heading, or else the delay at \p now.
    double target(uint64_t now) const;
    //! The longest delay on the present course, until the input \p samples from \p now
    //! has come out.
    double longest(uint64_t now, uint64_t samples) const;
    //! If the stream's time has never been near the profile's: those two times, as text.
    //! It says so once.
    std::optional<std::string> missed_profile(uint64_t now);
    double phase() const { return d_phase; }
    const sample_clock& clock() const { return d_clock; }

private:
    double value(uint64_t now) const;
    void finish_segment(uint64_t now);
    void apply(const delay_command& command, uint64_t start, uint64_t now);
    void seek_profile(uint64_t now);
    double between_rows(size_t next, uint64_t n) const;

    double d_limit;
    sample_clock d_clock;
    segment d_segment;
    std::optional<double> d_glide_target;
    double d_rate = 0;
    double d_phase = 0;
    const delay_profile* d_profile = nullptr;
    double d_profile_offset = 0;
    double d_last_set; //!< The latest delay that a command gave.
    const bool d_smooth;
    bool d_has_met_profile = false, d_has_told = false;
    glide<double> d_offset;
    timed_queue<delay_command> d_waiting;
};

} // namespace gr::polyfir::kernel
