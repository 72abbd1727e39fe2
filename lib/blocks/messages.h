// SPDX-License-Identifier: GPL-3.0-or-later
// Reading what arrives in messages and tags. Malformed values throw
// std::invalid_argument.
#pragma once

#include "kernel/delay/delay_track.h"
#include "kernel/multipath/path.h"
#include <gnuradio/logger.h>
#include <pmt/pmt.h>

namespace gr::polyfir {

//! An integer or a float, or nothing.
std::optional<double> as_number(const pmt::pmt_t& value);

//! A pair or tuple of whole seconds and a fraction, or a number of seconds, or nothing.
std::optional<kernel::timestamp> as_time(const pmt::pmt_t& value);

//! A number, a pair that ends in one, or a dict with the key `freq`.
double read_frequency(const pmt::pmt_t& message);

//! What a dict has under `enabled`: a truth, or a number.
std::optional<bool> read_enabled(const pmt::pmt_t& message);
//! Whether a dict has `enabled` and no `freq`.
bool only_enables(const pmt::pmt_t& message);

//! The `channel` of a dict, or UHD's `chan`, or what a pair begins with: a number, or a
//! symbol that ends in one.
std::optional<double> read_channel(const pmt::pmt_t& message);

//! A number, a dict of a command's fields, or a pair. A pair that names a field sets that
//! field, and any other the delay. One that names `ramp` gives no delay, rate or phase.
kernel::delay_command read_delay_command(const pmt::pmt_t& message, double default_ramp);

//! A dict with `path`, and any of a path_command's other fields.
kernel::path_command read_path_command(const pmt::pmt_t& message, double default_ramp);

//! Runs \p action and logs its failure, which would otherwise end the block's thread.
template <class Action>
void or_warn(gr::logger& log, const char* what, Action action)
{
    try {
        action();
    } catch (const std::exception& error) {
        log.warn("ignoring {:s}: {:s}", what, error.what());
    }
}

} // namespace gr::polyfir
