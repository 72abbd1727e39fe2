// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/stream/processor.h"
#include "blocks/tags/tag_mover.h"
#include "kernel/delay/delay_stream.h"

namespace gr::polyfir {

//! A delay_stream whose tags follow their samples, and which obeys those that steer it.
class delay_processor : public processor
{
public:
    //! Tags with \p tag_key are commands; if it is empty, none are.
    delay_processor(gr::logger_ptr logger,
                    const kernel::description& design,
                    const kernel::delay_stream::setup& setup,
                    const std::string& tag_key);

    kernel::delay_stream& stream() { return d_stream; }
    const kernel::delay_stream& stream() const { return d_stream; }

    //! The ramp of commands that give none. Any thread.
    void set_default_ramp(double ramp);
    //! Takes a `dly` message or tag at the next sample.
    void obey(const pmt::pmt_t& command);
    //! Whether a second input adds to the delay, which may then be anything.
    void set_extra_input(bool connected) { d_has_extra = connected; }

    shape ports() const override;
    double given_rate() const override { return d_stream.given_rate(); }
    double samp_rate() const override { return d_stream.track().clock().rate; }
    void collect() override;
    void enter(frame kind) override
    {
        if (std::exchange(d_in_burst, kind == frame::burst) != (kind == frame::burst))
            d_stream.defer_designs(kind == frame::burst);
    }
    uint64_t outputs_for(uint64_t inputs) const override { return inputs; }
    uint64_t outputs_with_tail(uint64_t inputs) const override;
    uint64_t inputs_within(uint64_t room) const override { return room; }
    double lag() const override { return d_stream.latency_in_force(); }
    void process(const stretch& work) override;
    void release_all(uint64_t offset, std::vector<routed_tag>& departures) override;
    void begin_burst(const tag_t* tx_time) override;
    void restart() override;

private:
    static constexpr size_t tagged_stretch = 4096;

    void steer(const tag_t& tag);
    void run(const stretch& work, size_t first, size_t end);
    void release_tags(uint64_t now,
                      size_t count,
                      uint64_t offset,
                      std::vector<routed_tag>& out);

    kernel::delay_stream d_stream;
    const double d_max_delay;
    const pmt::pmt_t d_tag_key;
    const gr::logger_ptr d_logger;
    std::atomic<double> d_default_ramp{ 0 };
    std::atomic<bool> d_has_extra{ false };
    bool d_in_burst = false;
    bool d_warned_of_range = false;
    bool d_warned_of_rate = false;
    bool d_warned_of_time = false;
    tag_mover d_tags;
    //! The delay of the sample before a stretch, and then of each in it.
    std::vector<double> d_applied = std::vector<double>(tagged_stretch + 1, NAN);
};

} // namespace gr::polyfir
