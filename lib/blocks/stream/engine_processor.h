// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags/tag_mover.h"
#include "kernel/live/live_engine.h"
#include "processor.h"

#include <optional>

namespace gr::polyfir {

//! What filters and converters have in common: a live engine, whose fixed latency and
//! exact clock say where each tag comes out.
class engine_processor : public processor
{
public:
    shape ports() const override { return d_shape; }
    double samp_rate() const override { return d_tags.samp_rate(rate_in_force()); }
    uint64_t outputs_for(uint64_t inputs) const override
    {
        return d_live.outputs_for(inputs);
    }
    uint64_t outputs_with_tail(uint64_t inputs) const override;
    uint64_t inputs_within(uint64_t room) const override
    {
        return d_live.clock().inputs_within(d_live.position(), room);
    }
    double lag() const override;
    bool may_tag_last_output() const override;

    void process(const stretch& work) override;
    void release_all(uint64_t offset, std::vector<routed_tag>& departures) override;
    void restart() override;

protected:
    engine_processor(kernel::live_engine& live, shape ports, gr::logger_ptr logger);

    //! Processes up to the next change of design.
    virtual kernel::live_engine::progress
    advance(const void* in, size_t count, void* const* out) = 0;

    //! The rate that the user gave for the design in force, or 0.
    virtual double rate_in_force() const { return d_live.in_force().samp_rate; }

    //! Whether a tag must be taken exactly when the stream reaches its sample.
    virtual bool steers(const tag_t&) const { return false; }
    //! Takes a tag at input \p offset.
    virtual void arrive(const tag_t& tag, uint64_t offset)
    {
        d_tags.hold({ tag }, offset);
    }

    //! Adds any tags of its own for the next output, which the driver numbers \p offset.
    virtual void announce(uint64_t /* offset */, std::vector<routed_tag>&) {}

    //! Sees a tag as it leaves on output \p index of the \p count that advance() last
    //! made.
    virtual void leave(tag_t&, size_t /* index */, size_t /* count */) {}
    //! What the outputs now add to `rx_freq`, in Hz.
    virtual double frequency_shift() const { return 0; }

    //! How many more inputs bring out a tag that is held.
    uint64_t inputs_until(const tag_t& tag) const;

    kernel::live_engine& d_live;
    const gr::logger_ptr d_logger;
    tag_mover d_tags;

private:
    struct departure {
        double ahead; //!< Whole outputs; -1 for the one before.
        double late;  //!< How many inputs after the tag's own that output shows.
    };

    double latency_in_inputs() const;
    //! Where a tag that is held comes out, from the clock's output \p first.
    departure departure_of(const tag_t& tag, uint64_t first) const;
    void release_tags(uint64_t first,
                      size_t count,
                      uint64_t offset,
                      std::vector<routed_tag>& out);
    void send(routed_tag leaving, std::vector<routed_tag>& out);
    void refresh_frequency(uint64_t offset, std::vector<routed_tag>& out);

    const shape d_shape;
    std::vector<void*> d_out;
    std::optional<double> d_source_freq; //!< In the last `rx_freq` that came out.
    double d_shift_sent = 0;
};

} // namespace gr::polyfir
