// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags/kinds.h"
#include "kernel/rate_clock.h"

namespace gr::polyfir {

//! A kernel, with the tags that ride with its signal. It knows nothing of the scheduler
//! or of bursts; a stream_driver stands between. Only the thread that streams calls it.
class processor
{
public:
    struct shape {
        size_t input_bytes;
        size_t output_bytes;
        size_t outputs; //!< Ports, which all get as many items.
        kernel::ratio rate_change;
    };

    struct stretch {
        const void* in;
        const float* extra; //!< A second input, or null.
        size_t count;
        void* const* out;
        //! On these inputs, in order. Offsets count from the first.
        const std::vector<tag_t>& tags;
        //! Where tags leave, at offsets that count from \p first_output.
        std::vector<routed_tag>& departures;
        uint64_t first_output;
    };

    //! What must wait for the end of the frame that the stream is in.
    enum class frame {
        none,
        packet, //!< Its length has been announced, so the clock may not be trimmed.
        burst,  //!< Nor may the design change, since that sets the tail.
    };

    virtual ~processor() = default;

    virtual shape ports() const = 0;
    //! Any thread: the input's rate as the user gave it, or 0.
    virtual double given_rate() const = 0;
    //! That, or else the rate from a tag, or 0.
    virtual double samp_rate() const = 0;

    //! Takes up what the setters have sent.
    virtual void collect() = 0;
    virtual void enter(frame kind) = 0;

    //! The outputs that \p inputs more will make,
    virtual uint64_t outputs_for(uint64_t inputs) const = 0;
    //! and those until the response to them has died away.
    virtual uint64_t outputs_with_tail(uint64_t inputs) const = 0;
    //! The most inputs that make no more than \p room outputs.
    virtual uint64_t inputs_within(uint64_t room) const = 0;
    //! How far the next output shows the signal before the next input, in inputs.
    virtual double lag() const = 0;
    //! Whether a tag on the next input would belong on the output that was last made.
    virtual bool may_tag_last_output() const { return false; }

    //! Makes outputs_for(count) outputs.
    virtual void process(const stretch& work) = 0;

    //! Sends all the tags that it holds to output \p offset.
    virtual void release_all(uint64_t offset, std::vector<routed_tag>& departures) = 0;
    //! From silence, for a burst that has the tag \p tx_time, unless that is null.
    virtual void begin_burst(const tag_t* tx_time) = 0;
    //! As new, but for its settings.
    virtual void restart() = 0;
};

} // namespace gr::polyfir
