// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "engine.h"
#include "kernel/ring.h"
#include "mailbox.h"

#include <cstdint>
#include <vector>

namespace gr::polyfir::kernel {

//! An engine that can be replaced while it streams, with no hole in the output.
//!
//! A successor is first fed the past that is held. If it needs more, it runs muted
//! beside the engine in force until it has had enough, and then takes over.
class live_engine
{
public:
    struct tuning {
        std::unique_ptr<engine> filter;
        double latency;   //!< In input samples, for moving tags.
        double samp_rate; //!< Of the input; 0 if the design does not say.
    };

    struct progress {
        size_t consumed;
        size_t produced;
        bool retuned; //!< Whether a new tuning made these outputs.
    };

    live_engine(tuning first, size_t item_bytes, size_t decimation);

    //! Any thread. Of several offers that wait together, the last wins.
    void offer(tuning next);

    //! Processes items up to the next change of tuning, at least one if \p count is.
    progress process(const void* in, size_t count, void* out);

    //! Streaming thread: the tuning that made the latest outputs.
    const tuning& in_force() const { return d_current->value.what; }

    //! Input items so far.
    uint64_t position() const { return d_position; }

private:
    struct fed_engine {
        fed_engine(tuning from, size_t item_bytes);
        size_t feed(const char* in, size_t count, void* out, size_t item_bytes);

        tuning what;
        size_t capacity;  //!< Items that `past` holds.
        size_t known = 0; //!< How many of those are the true past.
        ring<char> past;
    };
    using handle = mailbox<fed_engine>::handle;

    void prime(fed_engine& next) const;

    size_t d_item_bytes;
    size_t d_decimation;
    std::vector<char> d_silence;
    uint64_t d_position = 0;
    mailbox<fed_engine> d_offers;
    handle d_current;
    handle d_successor;
};

} // namespace gr::polyfir::kernel
