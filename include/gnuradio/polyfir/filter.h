// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLYFIR_FILTER_H
#define INCLUDED_POLYFIR_FILTER_H

#include <gnuradio/block.h>
#include <gnuradio/polyfir/buffers.h>
#include <gnuradio/polyfir/design.h>

#include <optional>

namespace gr::polyfir {

struct filter_options {
    //! The input's rate in Hz, for tags and buffers. 0 leaves it to the design, or else
    //! to `rx_rate` tags.
    double samp_rate = 0;
    //! Whether each burst is filtered from silence, and grows by its tail.
    bool bursts = false;
    //! The key of tags that give a packet's length. Empty for none.
    std::string length_tag = "packet_len";

    // These two are for filter_fff, filter_ccf, filter_ccc and filter_fcc.

    //! So many times the input's rate is filtered, with zeros between its samples.
    int interpolation = 1;
    //! If false, the last bits of an output may depend on how the stream is cut into
    //! calls, and long taps run several times as fast with no latency added.
    bool repeatable = true;
};

/*!
 * \brief What all blocks that run a fixed filter have in common.
 *
 * One stream in and one out. Tags move to where their samples went, and the first output
 * of each new design carries a `polyfir_retune` tag. Setters are safe from any thread.
 * A bad argument throws std::invalid_argument and leaves the block as it was.
 *
 * Each make() takes an optional \p latency, which pads this design and every later one to
 * that many samples, so that parallel branches stay aligned over retunes.
 */
class POLYFIR_API filter_block : public gr::block, public sizes_buffers
{
public:
    //! Runs \p d from the next sample on, or as soon as enough past input is held.
    //! With \p keep_center, a design that was not shifted takes over the present centre.
    virtual void set_design(const design& d, bool keep_center = false) = 0;

    //! Of the latest design accepted, in samples at the higher of the block's two rates.
    virtual double latency() const = 0;
    //! A line for each stage of the latest design: its rate, its share of the cost, its
    //! method and its sizes.
    virtual std::string explain() const = 0;

    //! See filter_options::samp_rate.
    virtual void set_samp_rate(double samp_rate) = 0;

protected:
    using gr::block::block;
};

//! \brief Any filter design with real taps, keeping every \p decimation-th output.
template <class T>
class POLYFIR_API filter : public filter_block
{
public:
    using sptr = std::shared_ptr<filter>;
    static sptr make(const design& d,
                     int decimation = 1,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

protected:
    using filter_block::filter_block;
};
using filter_fff = filter<float>;
using filter_ccf = filter<gr_complex>;

/*!
 * \brief Any filter design, with a centre frequency that retunes with no solver.
 *
 * The message port `freq` takes the centre as a number, a pair or a dict with key `freq`.
 */
class POLYFIR_API filter_ccc : public filter_block
{
public:
    using sptr = std::shared_ptr<filter_ccc>;
    static sptr make(const design& d,
                     int decimation = 1,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

    //! In the unit of the design's sample rate, and within half of it.
    virtual void set_center_freq(double center_freq) = 0;
    virtual double center_freq() const = 0;

protected:
    using filter_block::filter_block;
};

//! \brief As filter_ccc, for real input.
class POLYFIR_API filter_fcc : public filter_ccc
{
public:
    using sptr = std::shared_ptr<filter_fcc>;
    static sptr make(const design& d,
                     int decimation = 1,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

protected:
    using filter_ccc::filter_ccc;
};

//! \brief The analytic signal: the delayed input, plus j times its Hilbert transform.
class POLYFIR_API hilbert_fc : public filter_block
{
public:
    using sptr = std::shared_ptr<hilbert_fc>;
    static sptr make(const design& d,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

protected:
    using filter_block::filter_block;
};

//! \brief Divides the rate by the factor of an Mth-band design.
template <class T>
class POLYFIR_API decimator : public filter_block
{
public:
    using sptr = std::shared_ptr<decimator>;
    static sptr make(const design& d,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

protected:
    using filter_block::filter_block;
};
using decimator_fff = decimator<float>;
using decimator_ccf = decimator<gr_complex>;

//! \brief Multiplies the rate by the factor of an Mth-band design. Inputs pass unchanged.
template <class T>
class POLYFIR_API interpolator : public filter_block
{
public:
    using sptr = std::shared_ptr<interpolator>;
    static sptr make(const design& d,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

protected:
    using filter_block::filter_block;
};
using interpolator_fff = interpolator<float>;
using interpolator_ccf = interpolator<gr_complex>;

//! \brief Exact integer convolution of int16 samples with a quantised design.
//! With \p iq an item is two shorts, I then Q, as in UHD's sc16.
class POLYFIR_API fixed_point_filter_ss : public filter_block
{
public:
    using sptr = std::shared_ptr<fixed_point_filter_ss>;
    static sptr make(const design& d,
                     bool iq = false,
                     std::optional<double> latency = {},
                     const filter_options& options = {});

protected:
    using filter_block::filter_block;
};

} // namespace gr::polyfir

#endif
