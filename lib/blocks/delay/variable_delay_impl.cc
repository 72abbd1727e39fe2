// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream/streaming_block.h"
#include "delay_processor.h"
#include <gnuradio/polyfir/variable_delay.h>

namespace gr::polyfir {
namespace {

using kernel::delay_command;
using kernel::delay_stream;

template <class Interface>
class delay_impl : public streaming_block<Interface, delay_processor>
{
public:
    delay_impl(const std::string& name,
               const design& d,
               const delay_stream::setup& setup,
               const delay_options& options)
        : streaming_block<Interface, delay_processor>(
              name, options, *d.description(), setup, options.tag_key)
    {
        this->set_input_signature(io_signature::makev(
            1, 2, { int(setup.lanes * sizeof(float)), sizeof(float) }));
        this->listen("dly", [this](const pmt::pmt_t& message) {
            this->d_processor.obey(message);
        });
    }

    bool check_topology(int inputs, int outputs) override
    {
        this->d_processor.set_extra_input(inputs > 1);
        return streaming_block<Interface, delay_processor>::check_topology(inputs,
                                                                           outputs);
    }

    void set_design(const design& d) override { d_stream.set_design(*d.description()); }
    double latency() const override { return d_stream.latency(); }
    std::string explain() const override { return d_stream.explain(); }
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

    void set_delay_offset(double samples, double ramp) override
    {
        d_stream.post({ {}, ramp, {}, {}, {}, {}, samples });
    }

    void set_delay_rate(double rate) override
    {
        d_stream.post(delay_command::drift(rate));
    }

    void set_default_ramp(double ramp) override
    {
        this->d_processor.set_default_ramp(ramp);
    }

    void set_profile(const std::vector<std::pair<split_time, double>>& rows) override
    {
        kernel::delay_profile profile;
        for (const auto& [time, delay] : rows)
            profile.push_back({ { time.first, time.second }, delay });
        d_stream.set_profile(std::move(profile));
    }

    //! Never called: a burst grows, so general_work() does all.
    int work(int, gr_vector_const_void_star&, gr_vector_void_star&) override { return 0; }

private:
    delay_stream& d_stream = this->d_processor.stream;
};

template <class Interface, class T>
auto make_delay(bool analytic,
                const design& d,
                double delay,
                double max_delay,
                const delay_options& options)
{
    constexpr size_t lanes = lanes_of<T>;
    const char* const names[2][2] = { { "variable_delay_ff", "variable_delay_cc" },
                                      { "analytic_delay_fc", "analytic_delay_cc" } };
    const kernel::sample_clock clock{
        0, { options.start_time.first, options.start_time.second }, options.samp_rate
    };
    return gnuradio::make_block_sptr<delay_impl<Interface>>(
        names[analytic][lanes - 1],
        d,
        delay_stream::setup{ lanes,
                             analytic,
                             delay,
                             max_delay,
                             clock,
                             options.subtract_latency,
                             options.smooth },
        options);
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
