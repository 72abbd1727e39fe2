// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream/streaming_block.h"
#include "kernel/multipath/multipath_stream.h"
#include "multipath.h"
#include "steered_processor.h"

namespace gr::polyfir {
namespace {

//! All its tags move by its latency.
class multipath_processor : public steered_processor<kernel::multipath_stream>
{
public:
    multipath_processor(gr::logger_ptr logger,
                        const design& d,
                        const kernel::channel_setup& setup,
                        const std::vector<kernel::path_command>& paths)
        : steered_processor(std::move(logger), "dly", *d.description(), setup, paths)
    {
    }

    void obey(const pmt::pmt_t& command) override
    {
        stream.apply(read_path_command(command, d_default_ramp));
    }

    shape ports() const override
    {
        return { sizeof(gr_complex), sizeof(gr_complex), 1, {} };
    }
    double given_rate() const override { return stream.samp_rate(); }
    double samp_rate() const override { return stream.samp_rate(); }
    void collect() override { stream.collect(); }

    // It has no mode for bursts: a channel's echoes run on into the next.
    void enter(frame) override {}
    uint64_t outputs_with_tail(uint64_t inputs) const override { return inputs; }
    void begin_burst(const tag_t*) override {}

    void restart() override
    {
        stream.restart();
        d_tags.clear();
    }

private:
    std::pair<size_t, kernel::delay_progress>
    advance(const stretch& work, size_t first, size_t end) override
    {
        const uint64_t start = stream.position();
        const auto step = stream.process(static_cast<const float*>(work.in) + 2 * first,
                                         end - first,
                                         static_cast<float*>(work.out[0]) + 2 * first);
        while (!d_tags.empty()) {
            const uint64_t due =
                std::max(d_tags.next().offset + stream.latency_in_force(), start);
            if (due >= stream.position())
                break;
            work.departures.push_back(d_tags.release(
                work.first_output + first + (due - start), 0, given_rate()));
        }
        return { end - first, step };
    }
};

struct no_bursts {
    bool bursts = false;
    std::string length_tag = "packet_len";
};

class multipath_impl : public streaming_block<multipath_cc, multipath_processor>
{
public:
    multipath_impl(const design& d,
                   const kernel::channel_setup& setup,
                   const std::vector<kernel::path_command>& paths)
        : streaming_block("multipath_cc", no_bursts{}, d, setup, paths)
    {
        listen("dly", [this](const pmt::pmt_t& message) { d_processor.obey(message); });
    }

    void set_design(const design& d) override { d_stream.set_design(*d.description()); }
    double latency() const override { return d_stream.latency(); }
    std::string explain() const override { return d_stream.explain(); }
    void post(const kernel::path_command& command) override { d_stream.post(command); }
    void set_profile(const kernel::path_profile& all) override
    {
        d_stream.set_profile(all);
    }
    void set_default_ramp(double ramp) override { d_processor.set_default_ramp(ramp); }

private:
    kernel::multipath_stream& d_stream = d_processor.stream;
};

} // namespace

multipath_cc::sptr multipath_cc::make(const design& d,
                                      const kernel::channel_setup& setup,
                                      const std::vector<kernel::path_command>& paths)
{
    return gnuradio::make_block_sptr<multipath_impl>(d, setup, paths);
}

} // namespace gr::polyfir
