// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream/streaming_block.h"
#include "blocks/tags/tag_mover.h"
#include "kernel/multipath/multipath_stream.h"
#include "multipath.h"

namespace gr::polyfir {
namespace {

//! A multipath_stream that obeys the tags which steer it. All tags move by its latency.
class multipath_processor : public processor
{
public:
    multipath_processor(gr::logger_ptr logger,
                        const design& d,
                        const kernel::channel_setup& setup,
                        const std::vector<kernel::path_command>& paths)
        : stream(*d.description(), setup, paths),
          d_logger(std::move(logger)),
          d_tags({}, d_logger)
    {
    }

    kernel::multipath_stream stream;
    std::atomic<double> default_ramp{ 0 };

    void obey(const pmt::pmt_t& command)
    {
        stream.apply(read_path_command(command, default_ramp));
    }

    shape ports() const override
    {
        return { sizeof(gr_complex), sizeof(gr_complex), 1, {} };
    }
    double given_rate() const override { return stream.samp_rate(); }
    double samp_rate() const override { return stream.samp_rate(); }
    void collect() override { stream.collect(); }
    uint64_t outputs_for(uint64_t inputs) const override { return inputs; }
    uint64_t inputs_within(uint64_t room) const override { return room; }
    double lag() const override { return stream.latency_in_force(); }

    // It has no mode for bursts: a channel's echoes run on into the next.
    void enter(frame) override {}
    uint64_t outputs_with_tail(uint64_t inputs) const override { return inputs; }
    void begin_burst(const tag_t*) override {}
    void release_all(uint64_t, std::vector<routed_tag>&) override {}

    void restart() override
    {
        stream.restart();
        d_tags.clear();
    }

    void process(const stretch& work) override
    {
        const uint64_t start = stream.position();
        d_tags.refresh_rate(work.first_output, given_rate(), work.departures);
        for (const tag_t& tag : work.tags) {
            const bool commands = is_command(tag, d_key);
            d_tags.hold({ commands ? as_notice(tag) : tag }, start + tag.offset);
            const auto time =
                pmt::eq(tag.key, keys().rx_time) ? as_time(tag.value) : std::nullopt;
            if (commands || time)
                run(work, stream.position() - start, tag.offset);
            if (time)
                stream.set_time(*time);
            else if (commands)
                or_warn(*d_logger, "a dly tag", [&] { obey(tag.value); });
        }
        run(work, stream.position() - start, work.count);
        while (!d_tags.empty()) {
            const uint64_t due =
                std::max(d_tags.next().offset + stream.latency_in_force(), start);
            if (due >= stream.position())
                break;
            work.departures.push_back(
                d_tags.release(work.first_output + (due - start), 0, given_rate()));
        }
    }

private:
    void run(const stretch& work, size_t first, size_t end)
    {
        if (first == end)
            return;
        if (const auto missed = stream.missed_profile())
            d_logger->warn("{:s}", *missed);
        const auto step = stream.process(static_cast<const float*>(work.in) + 2 * first,
                                         end - first,
                                         static_cast<float*>(work.out[0]) + 2 * first);
        if (step.retuned)
            work.departures.push_back(
                { number_tag(work.first_output + first, keys().retune, lag()) });
        if (step.held && !std::exchange(d_warned_of_range, true))
            d_logger->warn("a path's delay ran out of its range, and is held at the "
                           "limit whenever it does");
    }

    const gr::logger_ptr d_logger;
    const pmt::pmt_t d_key = pmt::intern("dly");
    tag_mover d_tags;
    bool d_warned_of_range = false;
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

    void set_design(const design& d) override
    {
        d_processor.stream.set_design(*d.description());
    }
    double latency() const override { return d_processor.stream.latency(); }
    std::string explain() const override { return d_processor.stream.explain(); }
    void post(const kernel::path_command& command) override
    {
        d_processor.stream.post(command);
    }
    void set_profile(const kernel::path_profile& rows) override
    {
        d_processor.stream.set_profile(rows);
    }
    void set_default_ramp(double ramp) override
    {
        kernel::require_range("ramp", ramp, 0, 0x1p52);
        d_processor.default_ramp = ramp;
    }
};

} // namespace

multipath_cc::sptr multipath_cc::make(const design& d,
                                      const kernel::channel_setup& setup,
                                      const std::vector<kernel::path_command>& paths)
{
    return gnuradio::make_block_sptr<multipath_impl>(d, setup, paths);
}

} // namespace gr::polyfir
