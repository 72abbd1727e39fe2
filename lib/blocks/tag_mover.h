// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <vector>

namespace gr::polyfir {

namespace keys {
const pmt::pmt_t& rx_time();
const pmt::pmt_t& rx_rate();
} // namespace keys

//! Holds tags until their samples come out. Offsets count the block's own inputs from its
//! first, since the scheduler's start again when a flowgraph is reconnected.
class tag_mover
{
public:
    //! \p rate_change is outputs for each input.
    explicit tag_mover(double rate_change) : d_rate_change(rate_change) {}

    //! Queues \p tags, after sorting them and adding \p shift to their offsets.
    void hold(std::vector<tag_t>& tags, uint64_t shift);

    bool empty() const { return d_next == d_held.size(); }
    uint64_t next_offset() const { return d_held[d_next].tag.offset; }

    //! The next tag, for output item \p offset, which shows the input \p late samples
    //! after the tag's own. `rx_time` moves by that much, at \p samp_rate unless a tag
    //! gave one.
    tag_t release(uint64_t offset, double late, double samp_rate);

private:
    struct held_tag {
        tag_t tag;
        double samp_rate; //!< From the latest `rx_rate` at its offset, else 0.
    };

    double d_rate_change;
    double d_samp_rate = 0;
    std::vector<held_tag> d_held;
    size_t d_next = 0;
};

//! Marks the first output of a new design.
tag_t retune_tag(uint64_t offset, double latency);

//! The rate in an `rx_rate` tag, or 0 for any other.
double tagged_rate(const tag_t& tag);

} // namespace gr::polyfir
