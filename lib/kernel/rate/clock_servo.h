// SPDX-License-Identifier: GPL-3.0-or-later
// The control law of a clock bridge. It knows neither the scheduler nor a clock: each
// call is told the time, in seconds.
//
// Both ends deliver in bursts, so the level of the queue between them says little. Each
// end's count is instead fitted against time as a straight line. The trim is the ratio of
// the two slopes, plus a slow pull on the level that the lines predict. Fons Adriaensen's
// zita-ajbridge steers its resampler by filtered times too.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::polyfir::kernel {

//! One end's lead over its nominal rate, in seconds of signal, against time.
class clock_line
{
public:
    //! A point further than \p tolerance from the line is a stall, and the line moves to
    //! it. A gap longer than \p long_gap is noted, in case it is the end's habit.
    clock_line(double tolerance, double long_gap)
        : d_tolerance(tolerance), d_long_gap(long_gap)
    {
    }

    //! By \p now, \p seconds of signal have passed. Unless it \p learns, the line only
    //! moves there, and keeps its slope.
    void add(double now, double seconds, bool learns);

    //! How much faster than nominal it runs.
    double excess() const;
    //! The seconds of signal that it would have passed by \p now, if it had no bursts,
    //! but has not.
    double owed(double now) const;
    //! Whether it has run for \p seconds with no stall, up to \p now.
    bool is_steady(double now, double seconds) const;
    double steady_since() const { return d_steady_since; }
    //! The length of its bursts if they are long, else 0.
    double long_burst() const { return d_long_burst; }

private:
    double lead_at(double time) const { return d_lead + excess() * (time - d_time); }
    void note_gap(double now);

    const double d_tolerance, d_long_gap;
    // Least squares, with the past slowly forgotten: the weight, the means, and the sums
    // of products about them. A stall renews only the first three.
    double d_weight = 0, d_time = 0, d_lead = 0;
    double d_time_time = 0, d_time_lead = 0;
    double d_last_time = 0, d_last_seconds = 0, d_steady_since = INFINITY;
    double d_last_long_gap = 0, d_its_end = -INFINITY, d_long_burst = 0;
};

class clock_servo
{
public:
    clock_servo(double in_rate, double out_rate, double buffer_seconds, double trim_ppm);

    //! What to do with the queue, in this order.
    struct order {
        uint64_t drop = 0, play = 0, silence = 0;
        //! If playing resumes with this order: the seconds of signal that were inserted,
        //! less those dropped.
        std::optional<double> slip;
    };

    //! \p inputs have come, and have put \p outputs in the queue. Returns how many of the
    //! oldest must go, to keep within capacity().
    uint64_t arrived(double now, uint64_t inputs, uint64_t outputs);
    //! The sink has made \p room.
    order take(double now, uint64_t room);

    //! Parts in a million more outputs than nominal.
    double ppm() const { return d_ppm; }
    uint64_t level() const { return d_level; }
    uint64_t capacity() const { return d_capacity; }
    //! In seconds, a buffer that would do if this is too short for the bursts; else 0.
    double better_buffer() const;

private:
    //! In seconds, if neither end had bursts.
    double smooth_level(double now) const;
    uint64_t silence_allowed(double now, uint64_t wanted);
    void steer(double now);
    void mute();

    const double d_in_rate, d_out_rate, d_buffer, d_trim;
    const uint64_t d_capacity;
    clock_line d_source, d_sink;
    uint64_t d_inputs = 0, d_outputs = 0, d_level = 0;
    bool d_playing = false;
    std::optional<double> d_playing_since; //!< Once it ever has.
    double d_slipped = 0;                  //!< In samples, since it last played.
    double d_silence_paid_to = -INFINITY;
    double d_ppm = 0;
};

} // namespace gr::polyfir::kernel
