// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins that run a user's taps. The names of their blocks are the stock ones.
#pragma once

#include "kernel/require.h"
#include "stand_in.h"
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <gnuradio/filter/hilbert_fc.h>
#include <gnuradio/filter/interp_fir_filter.h>
#include <gnuradio/filter/rational_resampler.h>

namespace gr::polyfir::stand_ins {

//! Adds set_taps() and taps() to a Front, which is one kind of stand_in.
template <class Front, class Tap>
class with_taps : public Front
{
public:
    void set_taps(const std::vector<Tap>& taps) override
    {
        auto next = kernel::convolution_of(as_complex(taps), d_change);
        const std::lock_guard one_at_a_time(d_building);
        this->run_next(std::move(next));
        d_taps.set(taps);
    }

    //! An interpolator's are padded to whole periods.
    std::vector<Tap> taps() const override
    {
        auto all = d_taps.get();
        all.resize(kernel::round_up(all.size(), d_change.up));
        return all;
    }

protected:
    with_taps(int64_t up, int64_t down, const std::vector<Tap>& taps, habits stock = {})
        : Front(first_program(taps, { up, down }), stock),
          d_change{ up, down },
          d_taps(taps)
    {
    }

    const kernel::ratio d_change;

private:
    static kernel::program first_program(const std::vector<Tap>& taps,
                                         kernel::ratio change)
    {
        kernel::require(!taps.empty(), "it has no taps");
        kernel::require(change.up > 0 && change.down > 0, "a factor is below 1");
        return kernel::convolution_of(as_complex(taps), change);
    }

    std::mutex d_building;
    guarded<std::vector<Tap>> d_taps;
};

template <class In, class Out, class Tap>
class fir_filter
    : public with_taps<sync_stand_in<gr::filter::fir_filter_blk<In, Out, Tap>, In, Out>,
                       Tap>
{
public:
    fir_filter(int decimation, const std::vector<Tap>& taps)
        : sync_decimator("fir_filter_blk<IN_T,OUT_T,TAP_T>",
                         one_stream<In>(),
                         one_stream<Out>(),
                         std::max(decimation, 1)),
          fir_filter::with_taps(1, decimation, taps)
    {
    }
};

template <class In, class Out, class Tap>
class interp_fir_filter
    : public with_taps<
          sync_stand_in<gr::filter::interp_fir_filter<In, Out, Tap>, In, Out>,
          Tap>
{
public:
    interp_fir_filter(unsigned interpolation, const std::vector<Tap>& taps)
        : sync_interpolator("interp_fir_filter<IN_T,OUT_T,TAP_T>",
                            one_stream<In>(),
                            one_stream<Out>(),
                            interpolation),
          interp_fir_filter::with_taps(interpolation, 1, taps)
    {
    }

private:
    size_t stock_past() const override
    {
        return std::max<size_t>(this->taps().size() / this->d_change.up, 1) - 1;
    }
};

template <class In, class Out, class Tap>
class rational_resampler
    : public with_taps<
          general_stand_in<gr::filter::rational_resampler<In, Out, Tap>, In, Out>,
          Tap>
{
    using stock = gr::filter::rational_resampler<In, Out, Tap>;

public:
    //! A stock block is made and asked, so its default taps are those of this GNU Radio.
    rational_resampler(unsigned interpolation,
                       unsigned decimation,
                       const std::vector<Tap>& taps,
                       float fractional_bw)
        : rational_resampler(*stock::make(interpolation, decimation, taps, fractional_bw))
    {
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        rational_resampler::with_taps::set_taps(taps);
        d_window = window_of(taps);
    }

    unsigned interpolation() const override { return this->d_change.up; }
    unsigned decimation() const override { return this->d_change.down; }

private:
    explicit rational_resampler(const stock& model)
        : block(model.name(), one_stream<In>(), one_stream<Out>()),
          rational_resampler::with_taps(
              model.interpolation(), model.decimation(), model.taps()),
          d_starts_full(model.history() == 1),
          d_window(window_of(model.taps()))
    {
        this->set_relative_rate(uint64_t{ interpolation() }, uint64_t{ decimation() });
        // The stock block makes an output only with the inputs of two in hand, rounded
        // down. GNU Radio's own tests count on the samples that this adds or strands.
        const int in_hand = 2 * decimation() / interpolation();
        this->d_inputs_left = std::max(in_hand - 1, 0);
    }

    size_t window_of(const std::vector<Tap>& taps) const
    {
        return (std::max<size_t>(taps.size(), 1) + interpolation() - 1) / interpolation();
    }

    size_t lead_in(const void* in, size_t count) override
    {
        if (!std::exchange(d_has_begun, true))
            this->begin_window(d_starts_full ? d_window - 1 : 0);
        count = this->fill_window(in, count);
        this->d_reads_past_the_end =
            this->d_to_fill == 0 && d_window > 1 && 2 * decimation() < interpolation();
        return count;
    }

    void restart() override
    {
        rational_resampler::with_taps::restart();
        d_has_begun = false;
    }

    //! The stock block declares no history to the scheduler, and so gets no silence
    //! before the stream: its first output is the first that has a whole window of
    //! inputs.
    const bool d_starts_full;
    std::atomic<size_t> d_window;
    bool d_has_begun = false;
};

//! The outputs that a stock FFT filter makes at once. Its FFT has twice the power of two
//! that holds the taps.
inline int stock_fft_block(size_t taps)
{
    size_t half = 1;
    while (half < taps)
        half *= 2;
    return 2 * half - taps + 1;
}

//! The stock FFT filter waits for whole blocks, which is all that makes an FFT pay
//! in short calls. This waits as long.
template <class Stock, class T, class Tap>
class fft_filter : public with_taps<sync_stand_in<Stock, T, T>, Tap>
{
public:
    fft_filter(int decimation, const std::vector<Tap>& taps, int nthreads)
        : sync_decimator(typed<T, Tap>("fft_filter"),
                         one_stream<T>(),
                         one_stream<T>(),
                         std::max(decimation, 1)),
          fft_filter::with_taps(1, decimation, taps, { true, true }),
          d_nthreads(nthreads)
    {
        kernel::require(nthreads == 1, "it was asked for several threads");
        kernel::require(taps.size() <= most_taps,
                        "the stock block is as fast on so many taps");
        this->set_output_multiple(stock_fft_block(taps.size()));
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        fft_filter::with_taps::set_taps(taps);
        d_next_block = stock_fft_block(taps.size());
    }

    void set_nthreads(int n) override { d_nthreads = n; }
    int nthreads() const override { return d_nthreads; }

private:
    static constexpr size_t most_taps = 1 << 15;

    void collect() override
    {
        this->d_live.collect();
        // Buffers cannot grow, and a block that outgrew half of one would never be made.
        if (const int block = d_next_block.exchange(0)) {
            const int64_t room = std::min<int64_t>(
                this->detail()->output(0)->bufsize(),
                this->detail()->input(0)->buffer()->bufsize() / this->d_change.down);
            if (2 * int64_t{ block } <= room)
                this->set_output_multiple(block);
        }
    }

    std::atomic<int> d_nthreads;
    std::atomic<int> d_next_block{ 0 }; //!< One that is yet to be taken up, or 0.
};

//! The stock block moves its taps up to the centre, and its output down again. That is
//! the taps as they are, on an input that has been moved down.
template <class In, class Tap>
class freq_xlating_fir_filter
    : public with_taps<
          sync_stand_in<gr::filter::freq_xlating_fir_filter<In, gr_complex, Tap>,
                        In,
                        gr_complex>,
          Tap>
{
public:
    freq_xlating_fir_filter(int decimation,
                            const std::vector<Tap>& taps,
                            double center_freq,
                            double sampling_freq)
        : sync_decimator("freq_xlating_fir_filter<IN_T,OUT_T,TAP_T>",
                         one_stream<In>(),
                         one_stream<gr_complex>(),
                         std::max(decimation, 1)),
          freq_xlating_fir_filter::with_taps(1, decimation, taps, { false, false, true }),
          d_samp_rate(sampling_freq),
          d_order(taps.size() - 1.0)
    {
        kernel::require(std::isfinite(center_freq / sampling_freq),
                        "its centre is no finite share of its rate");
        d_centre.set(center_freq);
        move_oscillator();
        tune_engines();
        this->message_port_register_in(d_freq_key);
        this->set_msg_handler(d_freq_key,
                              [this](const pmt::pmt_t& message) { obey(message); });
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        freq_xlating_fir_filter::with_taps::set_taps(taps);
        d_order = taps.size() - 1.0;
    }
    void set_center_freq(double center_freq) override { d_centre.set(center_freq); }
    double center_freq() const override { return d_centre.get(); }
    double input_rate() const override { return d_samp_rate; }

private:
    //! A dict with the key `freq`, or any pair; and only a float, never an integer.
    void obey(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message))
            return;
        const bool named = pmt::is_dict(message) && pmt::is_pair(pmt::car(message)) &&
                           pmt::dict_has_key(message, d_freq_key);
        const auto value =
            named ? pmt::dict_ref(message, d_freq_key, pmt::PMT_NIL) : pmt::cdr(message);
        if (pmt::is_real(value))
            set_center_freq(pmt::to_double(value));
    }

    //! As in the stock block, a move by dw also turns the phase by -dw order / 2.
    bool move_oscillator()
    {
        const double before = d_in_force.hertz;
        if (!d_centre.update(d_in_force))
            return false;
        if (!std::isfinite(d_in_force.hertz / d_samp_rate))
            d_in_force.hertz = before;
        const double moved = (d_in_force.hertz - before) / d_samp_rate;
        d_oscillator =
            d_oscillator.retuned(-kernel::fixed_cycles(d_in_force.hertz / d_samp_rate),
                                 this->d_live.position());
        d_oscillator.phase -= kernel::fixed_cycles(moved * d_order / 2);
        return true;
    }

    void tune_engines()
    {
        this->d_live.for_each(
            [&](auto& each) { each.filter->tune_input(0, d_oscillator); });
        this->d_live.replay();
    }

    void collect() override
    {
        const bool new_taps = this->d_live.collect(), moved = move_oscillator();
        if (moved)
            this->d_live.announce();
        if (moved || new_taps)
            tune_engines();
    }

    //! The stock block's oscillator runs on into a new run.
    void restart() override
    {
        d_oscillator.phase = d_oscillator.at(this->d_live.position());
        this->d_live.restart();
        tune_engines();
    }

    void retuned(size_t output) override
    {
        this->add_item_tag(0,
                           this->nitems_written(0) + output,
                           d_freq_key,
                           pmt::from_double(d_in_force.hertz),
                           this->alias_pmt());
    }

    const pmt::pmt_t d_freq_key = pmt::intern("freq");
    const double d_samp_rate;
    std::atomic<double> d_order;
    kernel::live_centre d_centre;
    kernel::live_centre::setting d_in_force;
    kernel::oscillator d_oscillator;
};

class hilbert_fc : public sync_stand_in<gr::filter::hilbert_fc, float, gr_complex>
{
public:
    hilbert_fc(unsigned ntaps, fft::window::win_type window, double param)
        : sync_block("hilbert_fc", one_stream<float>(), one_stream<gr_complex>()),
          sync_stand_in(kernel::paired_with_delay(
              kernel::convolution_of(
                  as_complex(gr::filter::firdes::hilbert(ntaps | 1, window, param)), {}),
              ntaps / 2))
    {
    }
};

} // namespace gr::polyfir::stand_ins
