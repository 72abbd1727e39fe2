// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffering.h"
#include "delay_channel.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/polyfir/variable_delay.h>

namespace gr::polyfir {
namespace {

using kernel::delay_command;
using kernel::delay_stream;

//! Both variable delays: a delay_channel between the scheduler's buffers.
template <class Interface>
class delay_impl : public Interface
{
public:
    delay_impl(const std::string& name,
               const design& d,
               const delay_stream::setup& setup,
               const std::string& tag_key)
        : Interface(name,
                    io_signature::makev(
                        1, 2, { int(setup.lanes * sizeof(float)), sizeof(float) }),
                    io_signature::make(
                        1, 1, (setup.analytic ? 2 : setup.lanes) * sizeof(float))),
          d_channel(*d.description(), setup, tag_key, this->d_logger),
          d_stream(d_channel.stream())
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
        request_output_buffer(*this);
        this->message_port_register_in(pmt::mp("dly"));
        this->set_msg_handler(pmt::mp("dly"), [this](const pmt::pmt_t& message) {
            d_channel.receive(message);
        });
    }

    void set_design(const design& d) override { d_stream.set_design(*d.description()); }
    double latency() const override { return d_stream.latency(); }
    double delay() const override { return d_stream.delay(); }
    void set_samp_rate(double samp_rate) override { d_stream.set_samp_rate(samp_rate); }
    void set_center_freq(double center_freq) override
    {
        d_stream.set_center_freq(center_freq);
    }

    void set_delay(double delay, double ramp) override
    {
        d_stream.post(delay_command::glide(delay, ramp));
    }

    void set_delay_rate(double rate) override
    {
        d_stream.post(delay_command::drift(rate));
    }

    void set_default_ramp(double ramp) override { d_channel.set_default_ramp(ramp); }

    void set_profile(const std::vector<std::pair<split_time, double>>& rows) override
    {
        kernel::delay_profile profile;
        for (const auto& [time, delay] : rows)
            profile.push_back({ { time.first, time.second }, delay });
        d_stream.set_profile(std::move(profile));
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        this->get_tags_in_window(d_tags, 0, 0, noutput_items);
        d_channel.process(
            input_items[0],
            input_items.size() > 1 ? static_cast<const float*>(input_items[1]) : nullptr,
            noutput_items,
            output_items[0],
            d_tags,
            this->nitems_read(0),
            this->nitems_written(0));
        for (const tag_t& tag : d_tags)
            this->add_item_tag(0, tag);
        return noutput_items;
    }

private:
    delay_channel d_channel;
    delay_stream& d_stream;
    std::vector<tag_t> d_tags;
};

template <class Interface, class T>
auto make_delay(bool analytic,
                const design& d,
                double delay,
                double max_delay,
                const delay_options& options)
{
    constexpr size_t lanes = sizeof(T) / sizeof(float);
    const char* const names[2][2] = { { "variable_delay_ff", "variable_delay_cc" },
                                      { "analytic_delay_fc", "analytic_delay_cc" } };
    const kernel::sample_clock clock{
        0, { options.start_time.first, options.start_time.second }, options.samp_rate
    };
    return gnuradio::make_block_sptr<delay_impl<Interface>>(
        names[analytic][lanes - 1],
        d,
        delay_stream::setup{ lanes, analytic, delay, max_delay, clock },
        options.tag_key);
}

} // namespace

template <class T>
typename variable_delay<T>::sptr variable_delay<T>::make(const design& d,
                                                         double delay,
                                                         double max_delay,
                                                         const delay_options& options)
{
    return make_delay<variable_delay, T>(false, d, delay, max_delay, options);
}

template <class T>
typename analytic_delay<T>::sptr analytic_delay<T>::make(const design& d,
                                                         double delay,
                                                         double max_delay,
                                                         const delay_options& options)
{
    return make_delay<analytic_delay, T>(true, d, delay, max_delay, options);
}

template class variable_delay<float>;
template class variable_delay<gr_complex>;
template class analytic_delay<float>;
template class analytic_delay<gr_complex>;

} // namespace gr::polyfir
