// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "buffer_sizer.h"
#include "life_cycle.h"
#include "output_gate.h"
#include "ports.h"
#include "stream_driver.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::polyfir {

//! A Processor between the scheduler's buffers, behind a block's public Interface.
template <class Interface, class Processor>
class streaming_block : public Interface
{
public:
    //! \p options has `bursts` and `length_tag`. The Processor is made from the logger
    //! and \p arguments.
    template <class Options, class... Arguments>
    streaming_block(const std::string& name,
                    const Options& options,
                    Arguments&&... arguments)
        : Interface(name, io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_processor(this->d_logger, std::forward<Arguments>(arguments)...),
          d_driver(d_processor, options.bursts, options.length_tag, this->d_logger),
          d_gate(d_processor.ports().outputs, d_processor.ports().output_bytes)
    {
        const auto ports = d_processor.ports();
        this->set_input_signature(io_signature::make(1, 1, ports.input_bytes));
        this->set_output_signature(
            io_signature::make(ports.outputs, ports.outputs, ports.output_bytes));
        for (size_t port = 0; port < ports.outputs; ++port)
            this->expand_minmax_buffer(port);
        this->set_fixed_rate(false);
        this->set_relative_rate(ports.rate_change.up, ports.rate_change.down);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    bool check_topology(int, int) override
    {
        if (!this->d_leaves_buffers_alone)
            d_buffers.prepare(*this, d_processor.given_rate());
        return true;
    }

    bool start() override
    {
        d_buffers.put_in(*this);
        if (d_life.start(*this)) {
            d_driver.restart();
            d_gate.open_all();
        }
        return true;
    }

    // Any input is progress, so that no sample waits for others to arrive.
    void forecast(int, gr_vector_int& required) override
    {
        const auto input = this->detail()->input(0);
        std::fill(required.begin(), required.end(), !d_driver.has_output(input->done()));
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const size_t available =
            *std::min_element(ninput_items.begin(), ninput_items.end());
        const size_t count = d_driver.prepare(available, noutput_items);
        const uint64_t read = this->nitems_read(0);
        this->get_tags_in_range(d_tags, 0, read, read + count);
        const auto done = d_driver.work(
            { input_items[0],
              input_items.size() > 1 ? static_cast<const float*>(input_items[1])
                                     : nullptr,
              count,
              output_items.data(),
              size_t(noutput_items),
              d_tags,
              read,
              available == 0 && this->detail()->input(0)->done() &&
                  this->detail()->input(0)->items_available() == 0 });
        d_driver.send_tags(
            0, [this](int port, const tag_t& tag) { d_gate.take(port, tag); });
        this->consume_each(done.consumed);
        return d_gate.finish(
            *this,
            output_items.data(),
            done.produced,
            [this](int port, const tag_t& tag) { this->add_item_tag(port, tag); });
    }

protected:
    //! A message port whose refusals are logged.
    template <class Handler>
    void listen(const std::string& port, Handler handler)
    {
        this->message_port_register_in(pmt::mp(port));
        this->set_msg_handler(
            pmt::mp(port),
            [this, handler, what = "a " + port + " message"](const pmt::pmt_t& message) {
                or_warn(*this->d_logger, what.c_str(), [&] { handler(message); });
            });
    }

    Processor d_processor;

private:
    stream_driver d_driver;
    output_gate d_gate;
    life_cycle d_life;
    buffer_sizer d_buffers;
    std::vector<tag_t> d_tags;
};

} // namespace gr::polyfir
