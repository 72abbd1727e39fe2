// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/graph/engine.h"
#include "kernel/ring.h"
#include "live_centre.h"
#include "mailbox.h"

#include <mutex>

namespace gr::polyfir::kernel {

//! An engine that can be replaced while it streams, with no hole in the output.
//!
//! A successor is first fed the past that is held. If it needs more, it runs muted beside
//! the engine in force until it has had enough, and then takes over.
class live_engine
{
public:
    //! An engine, and what tags need to know of it.
    struct tuning {
        std::unique_ptr<engine> filter;
        double latency;      //!< In samples at the higher rate, as are the next two.
        double fraction = 0; //!< The intended delay beyond that.
        int64_t order;
        double samp_rate;              //!< Of the input; 0 if the design does not say.
        live_centre::setting centre{}; //!< Of a shifted filter, in a unit of which
        double frequency_unit = 0;     //!< this many are a cycle a sample.
        //! If not 0, the latency and the order count so many samples for each input.
        int64_t upsampling = 0;
    };

    struct progress {
        size_t consumed;
        size_t produced; //!< In the engine's items.
        bool retuned;    //!< Whether a new tuning has taken over, from these outputs on.
    };

    //! With \p item_bytes 0 it holds no past, which saves a copy of the input.
    live_engine(tuning first, size_t item_bytes, ratio rate_change);

    //! Any thread. Of several offers that wait together, the last wins.
    void offer(tuning next);
    //! Any thread: how the latest engine that was offered computes each stage.
    std::string explain() const;

    // The rest belongs to the thread that streams.

    //! Takes up the latest offer, and returns it if there was one.
    tuning* collect();
    //! Processes items up to the next change of tuning, at least one if \p count is.
    progress process(const void* in, size_t count, void* out);

    //! Calls change(tuning) for the tuning in force, and for any successor.
    template <class Change>
    void for_each(Change change)
    {
        for (const handle* each : { &d_current, &d_successor })
            if (*each)
                change((*each)->value.what);
    }
    //! Feeds the past again to the engines, after a change to what they would make of it.
    void replay();
    //! Says in the next progress that the tuning is new.
    void announce() { d_retuned = true; }

    //! From silence and from input 0 again, with the latest tuning that was collected.
    void restart();
    //! While \p defer, no successor takes over.
    void defer(bool defer) { d_deferring = defer; }
    //! See rate_clock::aim().
    void aim(ratio slope, int64_t ahead);
    //! See rate_clock::trim().
    void trim(double offset);

    const tuning& in_force() const { return d_current->value.what; }
    const rate_clock& clock() const { return d_clock; }
    //! Input items so far.
    uint64_t position() const { return d_position; }
    //! The outputs that \p count more input items will complete.
    uint64_t outputs_for(uint64_t count) const
    {
        return d_clock.outputs(d_position + count) - d_clock.outputs(d_position);
    }

private:
    struct fed_engine {
        fed_engine(tuning from, size_t item_bytes);

        tuning what;
        size_t needed;    //!< Items that it must have had.
        size_t known = 0; //!< How many of those were the true past.
        ring<char> past;
    };
    using handle = mailbox<fed_engine>::handle;

    size_t feed(fed_engine& to, const void* in, size_t count, void* out) const;
    void prime(fed_engine& next, const fed_engine& donor) const;

    size_t d_item_bytes;
    rate_clock d_clock;
    uint64_t d_position = 0;
    bool d_deferring = false;
    bool d_retuned = false;
    mailbox<fed_engine> d_offers;
    handle d_current;
    handle d_successor;
    mutable std::mutex d_explaining; //!< Never held by the thread that streams.
    std::string d_explanation;
};

} // namespace gr::polyfir::kernel
