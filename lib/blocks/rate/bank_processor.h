// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "converter_processor.h"
#include "kernel/ring.h"
#include "power_meter.h"
#include <gnuradio/polyfir/converter.h>

namespace gr::polyfir {

//! A bank's converter, which measures its channels and may wake them by their power.
//!
//! It then filters its input a little late, and measures it as it comes. So a channel is
//! awake before the first sample of the call that woke it.
class bank_processor : public converter_processor
{
public:
    bank_processor(gr::logger_ptr logger,
                   const kernel::description_ptr& design,
                   kernel::converter_setup setup,
                   const converter_options& options);

    //! Any thread.
    std::vector<double> powers();
    //! Told of each channel that its power wakes or puts to sleep.
    std::function<void(const pmt::pmt_t&)> on_activity;
    //! Told of each that stops giving output.
    std::function<void(size_t channel)> on_silence;

    void restart() override;

private:
    struct watch {
        int loud_looks = 0;      //!< In a row.
        uint64_t quiet_from = 0; //!< The input at which it may sleep again.
        bool heard = false;
    };

    kernel::live_engine::progress
    advance(const void* in, size_t count, void* const* out) override;
    void announce(uint64_t offset, std::vector<routed_tag>& out) override;
    void measure(std::vector<double>& powers);
    void wake_by_power();

    const std::optional<double> d_wake_db;
    const double d_hang_seconds;
    const bool d_keeps_pace;
    const size_t d_bytes, d_look_ahead;
    power_meter d_meter;
    kernel::ring<char> d_ahead; //!< The inputs that the converter has yet to be given.
    std::vector<watch> d_watches;
    std::vector<double> d_powers;
};

} // namespace gr::polyfir
