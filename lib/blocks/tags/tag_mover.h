// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/rate_clock.h"
#include "kinds.h"
#include <gnuradio/logger.h>

namespace gr::polyfir {

//! Holds the tags that ride with the signal until their samples come out, and keeps
//! `rx_rate` and `rx_time` true. A rate that the user gave outranks one from a tag.
class tag_mover
{
public:
    tag_mover(kernel::ratio rate_change, gr::logger_ptr logger)
        : d_rate_change(rate_change), d_logger(std::move(logger))
    {
    }

    //! Queues a tag at input \p offset, which is no earlier than the last.
    void hold(routed_tag next, uint64_t offset);

    bool empty() const { return d_next == d_held.size(); }
    const tag_t& next() const { return d_held[d_next].what.tag; }
    //! The first that is held and is \p wanted, or null.
    template <class Wanted>
    const tag_t* find(Wanted wanted) const
    {
        for (size_t i = d_next; i < d_held.size(); ++i)
            if (wanted(d_held[i].what.tag))
                return &d_held[i].what.tag;
        return nullptr;
    }

    //! The next tag, for output \p offset, which shows the input \p late samples after
    //! the tag's own. \p given_rate is the user's, or 0.
    routed_tag release(uint64_t offset, double late, double given_rate);

    //! The input's rate, or 0 if neither the user nor a tag has said.
    double samp_rate(double given_rate) const
    {
        return given_rate > 0 ? given_rate : d_tagged_rate;
    }

    //! Adds a new `rx_rate` to \p out if the one last sent is no longer the user's.
    void refresh_rate(uint64_t offset, double given_rate, std::vector<routed_tag>& out);

    double output_rate(double input_rate) const;

    //! Forgets all that the stream has said.
    void clear();

private:
    struct held_tag {
        routed_tag what;
        double samp_rate; //!< From the latest `rx_rate` at its offset, else 0.
    };

    const kernel::ratio d_rate_change;
    const gr::logger_ptr d_logger;
    double d_tagged_rate = 0;
    double d_rate_sent = 0; //!< The input's rate in the last `rx_rate` released.
    bool d_warned = false;
    std::vector<held_tag> d_held;
    size_t d_next = 0;
};

} // namespace gr::polyfir
