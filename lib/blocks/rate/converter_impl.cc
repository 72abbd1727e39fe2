// SPDX-License-Identifier: GPL-3.0-or-later
#include "bank_processor.h"
#include "blocks/stream/streaming_block.h"
#include "kernel/require.h"
#include <gnuradio/polyfir/converter.h>

#include <set>

namespace gr::polyfir {
namespace {

using kernel::converter_job;
using kernel::converter_setup;

template <class Interface, class Processor = converter_processor>
class converter_impl : public streaming_block<Interface, Processor>
{
public:
    converter_impl(const std::string& name,
                   const design& d,
                   const converter_setup& setup,
                   const converter_options& options)
        : streaming_block<Interface, Processor>(
              name, options, d.description(), setup, options)
    {
        if (setup.job != converter_job::resampler)
            this->listen("freq", [this](const pmt::pmt_t& message) {
                this->d_processor.obey(message);
            });
    }

    void set_design(const design& d) override { d_converter.set_design(d.description()); }
    double latency() const override { return d_converter.latency(); }
    std::string explain() const override { return d_converter.explain(); }
    void set_rate_offset(double ppm) override { d_converter.set_rate_offset(ppm); }
    double rate_offset() const override { return d_converter.rate_offset(); }

protected:
    kernel::converter_stream& d_converter = this->d_processor.converter;
};

template <class Interface>
class tuning_impl : public converter_impl<Interface>
{
public:
    using converter_impl<Interface>::converter_impl;

    void set_center_freq(double center_freq) override
    {
        this->d_converter.set_center_freq(0, center_freq);
    }
    double center_freq() const override { return this->d_converter.center_freq(0); }
};

//! Adds all the blocks that a port's stream reaches.
void add_readers(const gr::block& writer, int port, std::set<block_sptr>& reached)
{
    const buffer_sptr stream = writer.detail()->output(port);
    for (size_t i = 0; i < stream->nreaders(); ++i)
        if (const block_sptr reader = stream->reader(i)->link();
            reached.insert(reader).second)
            for (int next = 0; next < reader->detail()->noutputs(); ++next)
                add_readers(*reader, next, reached);
}

template <class Interface>
class bank_impl : public converter_impl<Interface, bank_processor>
{
    using converter_impl<Interface, bank_processor>::d_converter;

public:
    bank_impl(const std::string& name,
              const design& d,
              const converter_setup& setup,
              const converter_options& options)
        : converter_impl<Interface, bank_processor>(name, d, setup, options)
    {
        const pmt::pmt_t port = pmt::intern("activity");
        this->message_port_register_out(port);
        this->d_processor.on_activity = [this, port](const pmt::pmt_t& message) {
            this->message_port_pub(port, message);
        };
        this->d_processor.on_silence = [this](size_t channel) {
            warn_of_a_stall(channel);
        };
    }

    bool start() override
    {
        // Once it has stalled, the scheduler no longer calls it. So it looks beforehand.
        std::map<block_sptr, std::vector<int>> feeders;
        for (int c = 0; c < channels(); ++c) {
            std::set<block_sptr> reached;
            add_readers(*this, c, reached);
            for (const block_sptr& each : reached)
                feeders[each].push_back(c);
        }
        d_joined_by.assign(channels(), "");
        for (const auto& [block, fed_by] : feeders)
            for (const int c : fed_by)
                if (fed_by.size() > 1 && block->detail()->ninputs() > 1)
                    d_joined_by[c] = block->alias();
        return converter_impl<Interface, bank_processor>::start();
    }

    std::vector<double> powers() override { return this->d_processor.powers(); }
    void set_center_freq(int channel, double center_freq) override
    {
        d_converter.set_center_freq(checked(channel), center_freq);
    }
    double center_freq(int channel) const override
    {
        return d_converter.center_freq(checked(channel));
    }
    int channels() const override { return d_converter.channels(); }
    void set_enabled(int channel, bool flag) override
    {
        d_converter.set_enabled(checked(channel), flag);
    }
    bool enabled(int channel) const override
    {
        return d_converter.enabled(checked(channel));
    }

private:
    void warn_of_a_stall(size_t channel)
    {
        if (d_joined_by[channel].empty())
            return;
        this->d_logger->warn(
            "channel {:d} sleeps, and {:s} joins it to another, which stalls the bank; "
            "with keep_pace (in GRC, Keep Pace) it would give zeros",
            channel,
            d_joined_by[channel]);
        d_joined_by.assign(channels(), "");
    }

    size_t checked(int channel) const
    {
        kernel::require_range("channel", channel, 0, channels() - 1);
        return channel;
    }

    std::vector<std::string> d_joined_by; //!< For each channel, any block that does so.
};

//! One that tunes samples of type T down. Its name ends in the letters of those.
template <class Impl, class T>
auto make_down(const std::string& name,
               const design& d,
               std::vector<double> centres,
               const converter_options& options)
{
    using kernel::sample_type;
    const bool is_bank = std::is_base_of_v<channel_bank_ccc, Impl>;
    const auto [type, letters] =
        std::is_same_v<T, int16_t> ? std::pair{ sample_type::int16, "_scc" }
        : std::is_same_v<T, int8_t>
            ? std::pair{ sample_type::int8, "_bcc" }
            : std::pair{ sample_type::float32, lanes_of<T> == 1 ? "_fcc" : "_ccc" };
    const size_t lanes = std::is_integral_v<T> ? 1 + options.iq : lanes_of<T>;
    const converter_setup setup{ converter_job::down, lanes, centres, type, is_bank };
    return gnuradio::make_block_sptr<Impl>(name + letters, d, setup, options);
}

} // namespace

template <class T>
typename resampler<T>::sptr resampler<T>::make(const design& d,
                                               const converter_options& options)
{
    const converter_setup setup{ converter_job::resampler, lanes_of<T> };
    return gnuradio::make_block_sptr<converter_impl<resampler>>(
        typed<T>("resampler"), d, setup, options);
}

template <class T>
typename down_converter<T>::sptr down_converter<T>::make(const design& d,
                                                         double center_freq,
                                                         const converter_options& options)
{
    return make_down<tuning_impl<down_converter>, T>(
        "down_converter", d, { center_freq }, options);
}

up_converter_ccc::sptr up_converter_ccc::make(const design& d,
                                              double center_freq,
                                              const converter_options& options)
{
    const converter_setup setup{ converter_job::up, 2, { center_freq } };
    return gnuradio::make_block_sptr<tuning_impl<up_converter_ccc>>(
        "up_converter_ccc", d, setup, options);
}

channel_bank_ccc::sptr channel_bank_ccc::make(const design& d,
                                              const std::vector<double>& center_freqs,
                                              const converter_options& options)
{
    return make_down<bank_impl<channel_bank_ccc>, gr_complex>(
        "channel_bank", d, center_freqs, options);
}

template <class T>
typename channel_bank_from<T>::sptr
channel_bank_from<T>::make(const design& d,
                           const std::vector<double>& center_freqs,
                           const converter_options& options)
{
    return make_down<bank_impl<channel_bank_from>, T>(
        "channel_bank", d, center_freqs, options);
}

template class resampler<float>;
template class resampler<gr_complex>;
template class down_converter<float>;
template class down_converter<gr_complex>;
template class down_converter<int16_t>;
template class down_converter<int8_t>;
template class channel_bank_from<float>;
template class channel_bank_from<int16_t>;
template class channel_bank_from<int8_t>;

} // namespace gr::polyfir
