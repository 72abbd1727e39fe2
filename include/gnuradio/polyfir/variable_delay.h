// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLYFIR_VARIABLE_DELAY_H
#define INCLUDED_POLYFIR_VARIABLE_DELAY_H

#include <gnuradio/polyfir/buffers.h>
#include <gnuradio/polyfir/design.h>
#include <gnuradio/sync_block.h>

#include <utility>
#include <vector>

namespace gr::polyfir {

//! Whole seconds and a fraction, as in UHD's `rx_time`.
using split_time = std::pair<int64_t, double>;

struct delay_options {
    //! For times, profiles and carrier phase. It outranks `rx_rate` tags, unless it is 0.
    double samp_rate = 0;
    //! The time of the first sample, until an `rx_time` tag says otherwise.
    split_time start_time{ 0, 0.0 };
    //! The key of stream tags that retune. Empty for none.
    std::string tag_key = "dly";
    //! Whether each burst is delayed from silence, and grows by its tail.
    bool bursts = false;
    //! The key of tags that give a packet's length. Empty for none.
    std::string length_tag = "packet_len";
    //! Whether a profile gives the whole delay, the latency included, as in
    //! gr-satellites.
    bool subtract_latency = false;
    //! Whether a profile is followed by cubics, so that its Doppler has no steps.
    bool smooth = false;
};

/*!
 * \brief What both variable delays have in common: y[n] = x(n - latency - delay[n]).
 *
 * Input 0 is the signal. The optional float input 1 adds to each sample's delay. The
 * message port `dly`, and stream tags, take a number, a pair, or a dict with any of
 * `delay`, `ramp`, `rate`, `phase`, `delay_offset`, and `offset` or `time`; see
 * docs/delay.md.
 *
 * Setters are safe from any thread. A bad argument throws std::invalid_argument and
 * leaves the block as it was.
 */
class POLYFIR_API delay_block : public gr::sync_block, public sizes_buffers
{
public:
    virtual void set_design(const design& d) = 0;
    //! The fixed part of the delay under the latest design accepted, in samples.
    virtual double latency() const = 0;
    //! A line for each stage of the latest design: its rate, its share of the cost, its
    //! method and its sizes.
    virtual std::string explain() const = 0;

    //! Glides linearly to \p delay samples over \p ramp samples.
    virtual void set_delay(double delay, double ramp = 0) = 0;
    //! The delay last set or, under a rate, profile or timed command, the latest applied.
    virtual double delay() const = 0;

    //! Lets the delay grow by \p rate samples with each sample.
    virtual void set_delay_rate(double rate) = 0;
    //! The ramp, in samples, of messages and tags that give none.
    virtual void set_default_ramp(double ramp) = 0;
    virtual void set_samp_rate(double samp_rate) = 0;
    //! Gives the output the carrier phase that the delay implies. 0 turns that off.
    virtual void set_center_freq(double center_freq) = 0;
    //! Follows rows of time and delay in seconds, until a delay or rate is set.
    virtual void set_profile(const std::vector<std::pair<split_time, double>>& rows) = 0;
    //! Adds \p samples to whatever else sets the delay, gliding over \p ramp samples.
    virtual void set_delay_offset(double samples, double ramp = 0) = 0;

protected:
    using gr::sync_block::sync_block;
};

//! \brief A two-sided Farrow delay, which copies exactly at whole delays.
template <class T>
class POLYFIR_API variable_delay : public delay_block
{
public:
    using sptr = std::shared_ptr<variable_delay>;
    static sptr make(const design& d,
                     double delay = 0,
                     double max_delay = 1024,
                     const delay_options& options = {});

protected:
    using delay_block::delay_block;
};
using variable_delay_ff = variable_delay<float>;
using variable_delay_cc = variable_delay<gr_complex>;

//! \brief Delays the positive frequencies and removes the negative ones. The output is
//! complex; for a real input it is doubled, so that its real part is the delayed input.
template <class T>
class POLYFIR_API analytic_delay : public delay_block
{
public:
    using sptr = std::shared_ptr<analytic_delay>;
    static sptr make(const design& d,
                     double delay = 0,
                     double max_delay = 1024,
                     const delay_options& options = {});

protected:
    using delay_block::delay_block;
};
using analytic_delay_fc = analytic_delay<float>;
using analytic_delay_cc = analytic_delay<gr_complex>;

} // namespace gr::polyfir

#endif
