// SPDX-License-Identifier: GPL-3.0-or-later
// The drop-ins for GNU Radio's polyphase filterbanks. Branch j of N has the taps
// h[j + kN], and the stream comes dealt to N inputs, of which the last is the newest.
#pragma once

#include "filters.h"
#include <gnuradio/fft/fft.h>
#include <gnuradio/filter/pfb_channelizer_ccf.h>
#include <gnuradio/filter/pfb_decimator_ccf.h>
#include <gnuradio/filter/pfb_interpolator_ccf.h>

#include <cstdio>
#include <deque>

namespace gr::polyfir::stand_ins {

//! Adds taps() and print_taps(), by branch, to a Front.
template <class Front>
class with_branches : public Front
{
public:
    std::vector<std::vector<float>> taps() const override
    {
        const auto all = d_taps.get();
        std::vector rows(d_branches, std::vector<float>(taps_in_a_branch(all)));
        for (size_t k = 0; k < all.size(); ++k)
            rows[k % d_branches][k / d_branches] = all[k];
        return rows;
    }

    void print_taps() override
    {
        unsigned branch = 0;
        for (const auto& row : taps()) {
            std::printf("filter[%u]: [", branch++);
            for (const float tap : row)
                std::printf(" %.4e", tap);
            std::printf("]\n");
        }
    }

protected:
    template <class... Arguments>
    with_branches(unsigned branches,
                  const std::vector<float>& taps,
                  Arguments... of_front)
        : Front(of_front...), d_branches(branches), d_taps(taps)
    {
    }

    size_t taps_in_a_branch(const std::vector<float>& all) const
    {
        return kernel::round_up(all.size(), d_branches) / d_branches;
    }

    const unsigned d_branches;
    guarded<std::vector<float>> d_taps;
};

//! Throws unless it can be a bank of ours.
inline unsigned checked_branches(unsigned branches, const std::vector<float>& taps)
{
    kernel::require(!taps.empty(), "it has no taps");
    kernel::require_range("its number of branches", branches, 1, kernel::max_decimation);
    return branches;
}

inline io_signature::sptr branch_streams(unsigned branches,
                                         const std::vector<float>& taps)
{
    return io_signature::make(
        checked_branches(branches, taps), branches, sizeof(gr_complex));
}

class pfb_interpolator
    : public with_branches<
          sync_stand_in<gr::filter::pfb_interpolator_ccf, gr_complex, gr_complex>>
{
public:
    pfb_interpolator(unsigned interp, const std::vector<float>& taps)
        : sync_interpolator("pfb_interpolator_ccf",
                            one_stream<gr_complex>(),
                            one_stream<gr_complex>(),
                            checked_branches(interp, taps)),
          with_branches(
              interp, taps, kernel::convolution_of(as_complex(taps), { interp, 1 }))
    {
    }

    void set_taps(const std::vector<float>& taps) override
    {
        run_next(kernel::convolution_of(as_complex(taps), { d_branches, 1 }));
        d_taps.set(taps);
    }
};

//! One channel of N: the stream is made whole again, tuned by channel / N and decimated.
class pfb_decimator : public with_branches<
                          stand_in<gr::filter::pfb_decimator_ccf, gr_complex, gr_complex>>
{
public:
    pfb_decimator(unsigned decim,
                  const std::vector<float>& taps,
                  unsigned channel,
                  bool use_fft_rotator,
                  bool use_fft_filters)
        : sync_block(
              "pfb_decimator_ccf", branch_streams(decim, taps), one_stream<gr_complex>()),
          with_branches(decim,
                        taps,
                        kernel::convolution_of(as_complex(taps), { 1, decim }),
                        habits{ use_fft_filters, use_fft_filters, true }),
          d_takes_a_channel(use_fft_rotator),
          d_channel(channel),
          d_whole(std::max(tile / decim, 1u) * decim)
    {
        set_relative_rate(1, decim); // Untrue, but the stock block moves tags so.
        if (use_fft_filters)
            set_output_multiple(stock_fft_block(taps_in_a_branch(taps)));
    }

    void set_taps(const std::vector<float>& taps) override
    {
        run_next(kernel::convolution_of(as_complex(taps), { 1, d_branches }));
        d_taps.set(taps);
    }

    //! Without its FFT rotator, the stock block keeps its first channel.
    void set_channel(const unsigned channel) override
    {
        if (d_takes_a_channel)
            d_channel = channel;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& in,
             gr_vector_void_star& out) override
    {
        const unsigned channel = d_channel % d_branches;
        const bool is_new = d_live.position() == 0;
        if (d_live.collect() || channel != d_tuned || is_new) {
            const auto step =
                kernel::fixed_cycles(kernel::double_double(channel) / d_branches);
            d_live.for_each([&](auto& each) {
                each.filter->tune_input(0, { 0, -step });
            });
            d_live.replay();
            d_tuned = channel;
        }
        const gr_complex silence;
        if (is_new) // So that each period ends with the newest input, and not the oldest.
            stream(&silence, 1, nullptr);
        for (size_t done = 0, count; done < size_t(noutput_items); done += count) {
            count = std::min(d_whole.size() / d_branches, noutput_items - done);
            for (size_t j = 0; j < d_branches; ++j)
                for (size_t i = 0; i < count; ++i)
                    d_whole[i * d_branches + j] =
                        static_cast<const gr_complex*>(in[j])[done + i];
            stream(d_whole.data(),
                   count * d_branches,
                   static_cast<gr_complex*>(out[0]) + done);
        }
        return noutput_items;
    }

private:
    static constexpr unsigned tile = 1 << 14; //!< Samples of the whole stream.

    const bool d_takes_a_channel;
    std::atomic<unsigned> d_channel;
    unsigned d_tuned = 0;
    const kernel::buffer<gr_complex> d_whole;
};

//! All N channels: a filter for each branch, and an inverse DFT across them.
class pfb_channelizer : public with_branches<gr::filter::pfb_channelizer_ccf>,
                        public explains
{
public:
    pfb_channelizer(unsigned numchans,
                    const std::vector<float>& taps,
                    float oversample_rate)
        : block("pfb_channelizer_ccf",
                branch_streams(numchans, taps),
                io_signature::make(1, numchans, sizeof(gr_complex))),
          with_branches(numchans, taps),
          d_dft(numchans),
          d_filtered(numchans * pitch),
          d_map(numchans)
    {
        kernel::require(oversample_rate == 1, "it oversamples");
        for (const auto& row : this->taps())
            d_filters.emplace_back(tuning_for(row), sizeof(gr_complex), kernel::ratio{});
        std::iota(d_map.begin(), d_map.end(), 0);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

    std::string explain() const override { return d_filters[0].explain(); }

    void set_taps(const std::vector<float>& taps) override
    {
        d_taps.set(taps);
        std::vector<kernel::live_engine::tuning> next;
        for (const auto& row : this->taps())
            next.push_back(tuning_for(row));
        const std::lock_guard all_at_once(d_setting);
        for (size_t j = 0; j < d_branches; ++j)
            d_filters[j].offer(std::move(next[j]));
    }

    //! Outputs beyond the end of a short map get the channels of their own numbers.
    void set_channel_map(const std::vector<int>& map) override
    {
        for (const int channel : map)
            kernel::require_range("a channel of the map", channel, 0, d_branches - 1);
        const std::lock_guard lock(d_setting);
        if (!map.empty())
            d_map = map;
    }

    std::vector<int> channel_map() const override
    {
        const std::lock_guard lock(d_setting);
        return d_map;
    }

    bool start() override
    {
        if (d_life.start(*this))
            for (kernel::live_engine& each : d_filters)
                each.restart();
        return true;
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const std::lock_guard lock(d_setting);
        gr_complex* const branches = d_dft.get_inbuf();
        const gr_complex* const channels = d_dft.get_outbuf();
        for (size_t done = 0, count; done < size_t(noutput_items); done += count) {
            count = std::min(tile, noutput_items - done);
            for (size_t j = 0; j < d_branches; ++j) {
                const auto* const from =
                    static_cast<const gr_complex*>(in[d_branches - 1 - j]);
                d_filters[j].collect();
                stream_through(d_filters[j], from + done, count, &d_filtered[j * pitch]);
            }
            for (size_t i = 0; i < count; ++i) {
                for (size_t j = 0; j < d_branches; ++j)
                    branches[j] = d_filtered[j * pitch + i];
                d_dft.execute();
                for (size_t c = 0; c < out.size(); ++c)
                    d_filtered[c * pitch + i] = channels[c < d_map.size() ? d_map[c] : c];
            }
            for (size_t c = 0; c < out.size(); ++c)
                std::copy_n(&d_filtered[c * pitch],
                            count,
                            static_cast<gr_complex*>(out[c]) + done);
        }
        consume_each(noutput_items);
        return noutput_items;
    }

private:
    //! Samples of each branch at a time; and their spacing, which is no multiple of a
    //! cache's stride.
    static constexpr size_t tile = 512, pitch = tile + 8;

    static kernel::live_engine::tuning tuning_for(const std::vector<float>& row)
    {
        auto source = kernel::convolution_of(as_complex(row), {});
        source.longest_call = tile;
        return tuning_of<gr_complex, gr_complex>(source, {});
    }

    fft::fft_complex_rev d_dft;
    std::deque<kernel::live_engine> d_filters;
    const kernel::buffer<gr_complex> d_filtered;
    mutable std::mutex d_setting;
    std::vector<int> d_map;
    life_cycle d_life;
};

} // namespace gr::polyfir::stand_ins
