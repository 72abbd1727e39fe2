// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLYFIR_CONVERTER_H
#define INCLUDED_POLYFIR_CONVERTER_H

#include <gnuradio/block.h>
#include <gnuradio/polyfir/buffers.h>
#include <gnuradio/polyfir/design.h>

#include <optional>
#include <vector>

namespace gr::polyfir {

struct converter_options {
    //! Whether each burst is filtered from silence, and grows by its tail.
    bool bursts = false;
    //! The key of tags that give a packet's length. Empty for none.
    std::string length_tag = "packet_len";
    //! The key of stream tags that retune, as `freq` messages do. Empty for none.
    std::string tag_key = "freq";
    //! Whether an item of integers is I and then Q, as UHD's sc16 and sc8; or one real
    //! value.
    bool iq = true;

    // A bank's alone.
    //! If set, a channel sleeps until its power passes so many dB of full scale,
    std::optional<double> wake_db{};
    double hang_ms = 500;   //!< and again after so long below that.
    bool keep_pace = false; //!< Whether a sleeping channel gives zeros, and not nothing.
};

/*!
 * \brief What all blocks that run a `resampler` or `channel_bank` design have in common.
 *
 * N inputs give ceil(N out_rate / in_rate) outputs, on a clock that never drifts. Tags
 * move to where their samples went, and `rx_rate` and `rx_freq` describe the output.
 * Setters are safe from any thread. A bad argument throws std::invalid_argument and
 * leaves the block as it was.
 */
class POLYFIR_API converter_block : public gr::block, public sizes_buffers
{
public:
    //! Runs \p d, which must have the same ratio, once it has had enough input.
    virtual void set_design(const design& d) = 0;
    //! Of the latest design accepted, in samples at the higher of the two rates.
    virtual double latency() const = 0;
    //! A line for each stage of the latest design: its rate, its share of the cost, its
    //! method and its sizes.
    virtual std::string explain() const = 0;

    //! Makes \p ppm parts in a million more outputs, within the design's `trim_ppm`.
    virtual void set_rate_offset(double ppm) = 0;
    virtual double rate_offset() const = 0;

protected:
    using gr::block::block;
};

//! \brief Changes the rate by any ratio.
template <class T>
class POLYFIR_API resampler : public converter_block
{
public:
    using sptr = std::shared_ptr<resampler>;
    static sptr make(const design& d, const converter_options& options = {});

protected:
    using converter_block::converter_block;
};
using resampler_fff = resampler<float>;
using resampler_ccf = resampler<gr_complex>;

/*!
 * \brief A converter with one oscillator, whose phase is continuous over retunes.
 *
 * The message port `freq`, and stream tags, take the centre as a number, a pair or a dict
 * with the key `freq`.
 */
class POLYFIR_API tuning_block : public converter_block
{
public:
    //! In Hz, within half the rate of the side that is tuned.
    virtual void set_center_freq(double center_freq) = 0;
    virtual double center_freq() const = 0;

protected:
    using converter_block::converter_block;
};

//! \brief Brings \p center_freq to 0 Hz, then filters and resamples. The output is
//! complex.
template <class T>
class POLYFIR_API down_converter : public tuning_block
{
public:
    using sptr = std::shared_ptr<down_converter>;
    static sptr
    make(const design& d, double center_freq = 0, const converter_options& options = {});

protected:
    using tuning_block::tuning_block;
};
using down_converter_fcc = down_converter<float>;
using down_converter_ccc = down_converter<gr_complex>;
//! Integers have a full scale of 1.
using down_converter_scc = down_converter<int16_t>;
using down_converter_bcc = down_converter<int8_t>;

//! \brief Resamples, then moves 0 Hz to \p center_freq.
class POLYFIR_API up_converter_ccc : public tuning_block
{
public:
    using sptr = std::shared_ptr<up_converter_ccc>;
    static sptr
    make(const design& d, double center_freq = 0, const converter_options& options = {});

protected:
    using tuning_block::tuning_block;
};

/*!
 * \brief A down-converter for each of \p center_freqs, with an output each.
 *
 * The message port `freq`, and stream tags, take a dict with the keys `channel` and
 * `freq`, or a pair of the two. A dict may have `enabled`, with `freq` or in its place.
 * The port `activity` tells of each channel that its power wakes or puts to sleep.
 */
class POLYFIR_API channel_bank_ccc : public converter_block
{
public:
    using sptr = std::shared_ptr<channel_bank_ccc>;
    static sptr make(const design& d,
                     const std::vector<double>& center_freqs,
                     const converter_options& options = {});

    //! In Hz, within half the input's rate. No bit of another channel changes.
    virtual void set_center_freq(int channel, double center_freq) = 0;
    virtual double center_freq(int channel) const = 0;
    virtual int channels() const = 0;

    //! A channel that is not enabled sleeps: it takes no arithmetic, and gives no output.
    virtual void set_enabled(int channel, bool flag) = 0;
    virtual bool enabled(int channel) const = 0;
    //! Of the input in each passband, in dB of full scale, whether or not it sleeps.
    virtual std::vector<double> powers() = 0;

protected:
    using converter_block::converter_block;
};

//! \brief The same, on real floats or on integers.
template <class T>
class POLYFIR_API channel_bank_from : public channel_bank_ccc
{
public:
    using sptr = std::shared_ptr<channel_bank_from>;
    static sptr make(const design& d,
                     const std::vector<double>& center_freqs,
                     const converter_options& options = {});

protected:
    using channel_bank_ccc::channel_bank_ccc;
};
using channel_bank_fcc = channel_bank_from<float>;
using channel_bank_scc = channel_bank_from<int16_t>;
using channel_bank_bcc = channel_bank_from<int8_t>;

/*!
 * \brief A resampler between a source and a sink that each keep their own time.
 *
 * It holds about \p buffer_ms of signal, and steers the trim of \p d itself. It gives
 * silence until it has filled. After a stall, or past its trim, it drops or inserts
 * samples, and tags the place `polyfir_slip`.
 */
template <class T>
class POLYFIR_API clock_bridge : public converter_block
{
public:
    using sptr = std::shared_ptr<clock_bridge>;
    static sptr make(const design& d, double buffer_ms = 60);

protected:
    using converter_block::converter_block;
};
using clock_bridge_fff = clock_bridge<float>;
using clock_bridge_ccf = clock_bridge<gr_complex>;

} // namespace gr::polyfir

#endif
