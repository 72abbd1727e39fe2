// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLYFIR_ALIGNMENT_H
#define INCLUDED_POLYFIR_ALIGNMENT_H

#include <gnuradio/polyfir/design.h>
#include <gnuradio/sync_block.h>

#include <vector>

namespace gr::polyfir {

struct alignment_options {
    int channels = 2;
    int max_offset = 100000; //!< Samples, of either sign.
    int window = 8192;       //!< Samples in a correlation: a power of two.
    int interval = 32768;    //!< Samples from one correlation to the next.
};

/*!
 * \brief What both blocks that compare receivers have in common.
 *
 * After each measurement the port `estimate` gives a dict of `offset`, `locked` and, one
 * for each channel, `delay`, `rate`, `phase`, `confidence` and `channel_locked`. A
 * channel that lags the first has a positive delay. A bad argument throws
 * std::invalid_argument.
 */
class POLYFIR_API alignment_block : public gr::sync_block
{
public:
    //! Whether every channel shared a signal with the first at the last measurement.
    virtual bool locked() const = 0;
    //! In samples. An unlocked channel keeps its last value.
    virtual std::vector<double> delays() const = 0;
    //! In radians.
    virtual std::vector<double> phases() const = 0;
    //! The size of each channel's correlation coefficient with the first, from 0 to 1.
    virtual std::vector<double> confidences() const = 0;
    //! A line for the measurement, and one for each way in which a channel is delayed.
    virtual std::string explain() const = 0;

protected:
    using gr::sync_block::sync_block;
};

//! \brief Measures the delay and phase of each input against the first.
class POLYFIR_API delay_estimator_cc : public alignment_block
{
public:
    using sptr = std::shared_ptr<delay_estimator_cc>;
    static sptr make(const alignment_options& options = {});

protected:
    using alignment_block::alignment_block;
};

//! \brief Delays each input, by a variable-delay design, until it lines up with the
//! first. With \p align_phase it also turns each to the first one's phase.
class POLYFIR_API align_channels_cc : public alignment_block
{
public:
    using sptr = std::shared_ptr<align_channels_cc>;
    static sptr make(const design& d,
                     const alignment_options& options = {},
                     bool align_phase = false);

    virtual void set_design(const design& d) = 0;
    //! How many samples every output is behind the first input.
    virtual double latency() const = 0;

protected:
    using alignment_block::alignment_block;
};

} // namespace gr::polyfir

#endif
