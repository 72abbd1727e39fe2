// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/delay/delay_stream.h"
#include "steered_processor.h"

namespace gr::polyfir {

//! A variable delay, whose tags follow their samples.
class delay_processor : public steered_processor<kernel::delay_stream>
{
public:
    delay_processor(gr::logger_ptr logger,
                    const kernel::description& design,
                    const kernel::delay_stream::setup& setup,
                    const std::string& tag_key)
        : steered_processor(std::move(logger), tag_key, design, setup)
    {
    }

    void obey(const pmt::pmt_t& command) override;
    //! Whether a second input adds to the delay, which may then be anything.
    void set_extra_input(bool connected) { d_has_extra = connected; }

    shape ports() const override;
    double given_rate() const override { return stream.given_rate(); }
    double samp_rate() const override { return stream.track().clock().rate; }
    void collect() override;
    void enter(frame kind) override
    {
        if (std::exchange(d_in_burst, kind == frame::burst) != (kind == frame::burst))
            stream.defer_designs(kind == frame::burst);
    }
    uint64_t outputs_with_tail(uint64_t inputs) const override;
    void begin_burst(const tag_t* tx_time) override;
    void restart() override;

private:
    static constexpr size_t tagged_stretch = 4096;

    std::pair<size_t, kernel::delay_progress>
    advance(const stretch& work, size_t first, size_t end) override;
    void suggest_samp_rate(double rate) override { stream.suggest_samp_rate(rate); }
    void release_tags(uint64_t now,
                      size_t count,
                      uint64_t offset,
                      std::vector<routed_tag>& out);

    std::atomic<bool> d_has_extra{ false };
    bool d_in_burst = false, d_warned_of_rate = false;
    //! The delay of the sample before a stretch, and then of each in it.
    std::vector<double> d_applied = std::vector<double>(tagged_stretch + 1, NAN);
};

} // namespace gr::polyfir
