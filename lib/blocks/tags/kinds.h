// SPDX-License-Identifier: GPL-3.0-or-later
// The stream tags whose meaning the blocks know.
#pragma once

#include <gnuradio/tags.h>

#include <vector>

namespace gr::polyfir {

struct tag_keys {
    const pmt::pmt_t rx_time = pmt::intern("rx_time");
    const pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    const pmt::pmt_t rx_freq = pmt::intern("rx_freq");
    const pmt::pmt_t tx_time = pmt::intern("tx_time");
    const pmt::pmt_t tx_sob = pmt::intern("tx_sob");
    const pmt::pmt_t tx_eob = pmt::intern("tx_eob");
    //! Marks the first output of a new design. Its value is the latency.
    const pmt::pmt_t retune = pmt::intern("polyfir_retune");
};
const tag_keys& keys();

//! A key that the user named. An empty name matches no tag.
pmt::pmt_t key_named(const std::string& name);

tag_t number_tag(uint64_t offset, const pmt::pmt_t& key, double value);

//! The rate in an `rx_rate` tag, or 0 for any other.
double tagged_rate(const tag_t& tag);

//! Adds \p seconds to a tag that holds a time as UHD writes it, and leaves any other.
void move_time(tag_t& tag, double seconds);

//! A tag on its way to one output, or to all.
struct routed_tag {
    static constexpr int all_ports = -1;
    tag_t tag;
    int port = all_ports;
};

} // namespace gr::polyfir
