// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/delay/delay_processor.h"
#include "blocks/stream/life_cycle.h"
#include "blocks/stream/stream_driver.h"
#include "kernel/graph/engine.h"
#include "kernel/require.h"
#include "offset_finder.h"
#include <gnuradio/io_signature.h>

namespace gr::polyfir {
namespace {

const alignment_options& checked(const alignment_options& options)
{
    kernel::require_range("channels", options.channels, 2, 64);
    kernel::require_range(
        "max_offset", options.max_offset, 1, kernel::max_delay_limit / 2);
    kernel::require_range("window", options.window, 512, 1 << 20);
    kernel::require((options.window & (options.window - 1)) == 0,
                    "window must be a power of two, not {}",
                    options.window);
    kernel::require_range("interval", options.interval, options.window, 1 << 30);
    return options;
}

template <class Interface>
class measuring_impl : public Interface
{
public:
    measuring_impl(const std::string& name, const alignment_options& options, int outputs)
        : Interface(
              name,
              io_signature::make(options.channels, options.channels, sizeof(gr_complex)),
              io_signature::make(outputs, outputs, outputs ? sizeof(gr_complex) : 0)),
          d_finder(options, this->d_logger),
          d_plan{ { 1.0 / options.interval,
                    "cross_correlation",
                    kernel::text(
                        "{} channels, windows of {}", options.channels, options.window),
                    1 } }
    {
        this->message_port_register_out(d_port);
    }

    bool start() override
    {
        if (d_life.start(*this))
            restart();
        return true;
    }

    std::string explain() const override { return explained(d_plan, 0); }
    bool locked() const override { return d_finder.locked(); }
    std::vector<double> delays() const override
    {
        return d_finder.gather(&channel::delay);
    }
    std::vector<double> phases() const override
    {
        return d_finder.gather(&channel::phase);
    }
    std::vector<double> confidences() const override
    {
        return d_finder.gather(&channel::confidence);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star&) override
    {
        const int count = std::min<int64_t>(noutput_items, d_finder.room());
        if (d_finder.push(input_items, count) &&
            !pmt::is_null(this->message_subscribers(d_port)))
            this->message_port_pub(d_port, d_finder.estimate());
        return count;
    }

protected:
    virtual void restart() { d_finder.restart(); }

    using channel = offset_finder::channel;
    const pmt::pmt_t d_port = pmt::mp("estimate");
    offset_finder d_finder;
    const std::vector<kernel::planned_stage> d_plan;
    life_cycle d_life;
};

//! One block, so that each measurement steers the delays from a fixed sample on.
class align_impl : public measuring_impl<align_channels_cc>
{
public:
    align_impl(const design& d, const alignment_options& options, bool align_phase)
        : measuring_impl("align_channels_cc", options, options.channels),
          d_max_offset(options.max_offset),
          d_align_phase(align_phase)
    {
        set_tag_propagation_policy(TPP_DONT);
        const kernel::delay_stream::setup setup{
            2, false, d_max_offset, 2 * d_max_offset, {}
        };
        for (int c = 0; c < options.channels; ++c) {
            d_delays.emplace_back(d_logger, *d.description(), setup, "");
            d_drivers.emplace_back(d_delays.back(), false, "packet_len", this->d_logger);
        }
    }

    void set_design(const design& d) override
    {
        const std::lock_guard lock(d_retuning);
        for (auto& each : d_delays)
            each.stream.set_design(*d.description());
    }

    std::string explain() const override
    {
        return measuring_impl::explain() + "\n" + d_delays[0].stream.explain();
    }

    double latency() const override
    {
        return d_delays[0].stream.latency() + d_max_offset;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        // A new design has a new latency, so every channel must take it at one sample.
        const std::unique_lock whole(d_retuning, std::try_to_lock);
        const int64_t due = d_finder.now() + d_finder.room();
        const int count = measuring_impl::work(noutput_items, input_items, output_items);
        for (size_t c = 0; c < d_delays.size(); ++c) {
            d_delays[c].stream.defer_designs(!whole);
            d_drivers[c].prepare(count, count);
            get_tags_in_window(d_tags, c, 0, count);
            d_drivers[c].work({ input_items[c],
                                nullptr,
                                size_t(count),
                                &output_items[c],
                                size_t(count),
                                d_tags,
                                nitems_read(c),
                                false });
            d_drivers[c].send_tags(nitems_written(c),
                                   [&](int, const tag_t& tag) { add_item_tag(c, tag); });
            if (c > 0 && d_finder.now() == due)
                steer(d_delays[c].stream, d_finder.channels()[c]);
        }
        return count;
    }

private:
    void restart() override
    {
        measuring_impl::restart();
        for (size_t c = 0; c < d_delays.size(); ++c) {
            d_drivers[c].restart();
            steer(d_delays[c].stream, d_finder.channels()[c]);
        }
    }

    //! Sets the delay for the sample of the first channel that comes out now.
    void steer(kernel::delay_stream& delay, const channel& measured) const
    {
        const double lag =
            measured.lag.at(d_finder.now() - d_max_offset - delay.latency_in_force());
        auto command = kernel::delay_command::glide(
            std::clamp(d_max_offset - lag, 0.0, 2 * d_max_offset), 0);
        command.rate = std::clamp(-measured.lag.rate(), -1.0, 1.0);
        if (d_align_phase)
            command.phase = -measured.phase;
        delay.apply(command);
    }

    const double d_max_offset;
    const bool d_align_phase;
    std::deque<delay_processor> d_delays;
    std::deque<stream_driver> d_drivers;
    std::mutex d_retuning;
    std::vector<tag_t> d_tags;
};

} // namespace

delay_estimator_cc::sptr delay_estimator_cc::make(const alignment_options& options)
{
    return gnuradio::make_block_sptr<measuring_impl<delay_estimator_cc>>(
        "delay_estimator_cc", checked(options), 0);
}

align_channels_cc::sptr align_channels_cc::make(const design& d,
                                                const alignment_options& options,
                                                bool align_phase)
{
    return gnuradio::make_block_sptr<align_impl>(d, checked(options), align_phase);
}

} // namespace gr::polyfir
