// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "blocks/stream/processor.h"
#include "blocks/tags/tag_mover.h"
#include "kernel/delay/steering.h"

namespace gr::polyfir {

//! What a variable delay and a channel of many have in common: a Stream that makes an
//! output of each input, and that tags steer at their own samples.
template <class Stream>
class steered_processor : public processor
{
public:
    Stream stream;

    //! The ramp of commands that give none. Any thread.
    void set_default_ramp(double ramp)
    {
        kernel::require_range("ramp", ramp, 0, kernel::longest_ramp);
        d_default_ramp = ramp;
    }
    //! Takes a `dly` message or tag at the next sample.
    virtual void obey(const pmt::pmt_t& command) = 0;

    uint64_t outputs_for(uint64_t inputs) const override { return inputs; }
    uint64_t inputs_within(uint64_t room) const override { return room; }
    double lag() const override { return stream.latency_in_force(); }

    void process(const stretch& work) override
    {
        d_tags.refresh_rate(work.first_output, given_rate(), work.departures);
        for (const tag_t& tag : work.tags)
            d_tags.hold({ is_command(tag, d_tag_key) ? as_notice(tag) : tag },
                        stream.position() + tag.offset);
        size_t done = 0;
        for (const tag_t& tag : work.tags)
            if (is_command(tag, d_tag_key) || pmt::eq(tag.key, keys().rx_time) ||
                tagged_rate(tag)) {
                run(work, std::exchange(done, tag.offset), tag.offset);
                steer(tag);
            }
        run(work, done, work.count);
    }

    void release_all(uint64_t offset, std::vector<routed_tag>& departures) override
    {
        while (!d_tags.empty())
            departures.push_back(d_tags.release(offset, 0, given_rate()));
    }

protected:
    //! Tags with \p tag_key are commands; if it is empty, none are.
    template <class Setup, class... More>
    steered_processor(gr::logger_ptr logger,
                      const std::string& tag_key,
                      const kernel::description& design,
                      const Setup& setup,
                      const More&... more)
        : stream(design, setup, more...),
          d_max_delay(setup.max_delay),
          d_tag_key(key_named(tag_key)),
          d_logger(std::move(logger)),
          d_tags({}, d_logger)
    {
    }

    //! Streams from input \p first of \p work towards \p end, and sends the tags that
    //! come out meanwhile. Returns how many it took.
    virtual std::pair<size_t, kernel::delay_progress>
    advance(const stretch& work, size_t first, size_t end) = 0;
    virtual void suggest_samp_rate(double) {}

    const double d_max_delay;
    const pmt::pmt_t d_tag_key;
    const gr::logger_ptr d_logger;
    std::atomic<double> d_default_ramp{ 0 };
    tag_mover d_tags;

private:
    void steer(const tag_t& tag)
    {
        if (pmt::eq(tag.key, d_tag_key))
            or_warn(*d_logger, "a delay tag", [&] { obey(tag.value); });
        else if (const double rate = tagged_rate(tag))
            suggest_samp_rate(rate);
        else if (const auto time = as_time(tag.value))
            stream.set_time(*time);
        else
            d_logger->warn("ignoring an rx_time tag that holds no time");
    }

    void run(const stretch& work, size_t first, size_t end)
    {
        while (first < end) {
            if (const auto missed = stream.missed_profile())
                d_logger->warn("{:s}", *missed);
            const auto [count, step] = advance(work, first, end);
            if (step.retuned)
                work.departures.push_back(
                    { number_tag(work.first_output + first, keys().retune, lag()) });
            if (step.held && !std::exchange(d_warned_of_range, true))
                d_logger->warn("a delay ran out of its range, 0 to {:g} samples, and is "
                               "held at the limit whenever it does",
                               d_max_delay);
            first += count;
        }
    }

    bool d_warned_of_range = false;
};

} // namespace gr::polyfir
