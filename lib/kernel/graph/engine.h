// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/oscillator.h"
#include "kernel/rate_clock.h"

#include <string>
#include <vector>

namespace gr::polyfir::kernel {

//! How one stage is computed.
struct planned_stage {
    double rate; //!< Of its output, over the engine's input.
    std::string method;
    std::string sizes;
    double cost; //!< For each of those inputs, in the unit of costs.h.
};

double cost_of(const std::vector<planned_stage>& stages);
//! A line for each. \p samp_rate is the input's, or 0 if that is unknown.
std::string explained(const std::vector<planned_stage>& stages, double samp_rate);

//! The arithmetic of one fixed design, with its state. It is at rest until fed.
class engine
{
public:
    virtual ~engine() = default;

    //! Takes \p count input items, and returns how many output items they completed.
    //! \p out may be null, to discard them.
    virtual size_t process(const void* in, size_t count, void* out) = 0;

    //! How many past input items an output depends on.
    virtual size_t memory() const = 0;

    //! From silence again, as if \p position items had gone by.
    virtual void start_at(uint64_t position) = 0;

    //! Follows a clock that has been trimmed.
    virtual void set_clock(const rate_clock&) {}

    //! Multiplies a channel's complex input by an oscillator, from the next sample on.
    virtual void tune_input(size_t /* channel */, oscillator) {}
    virtual void tune_output(oscillator) {}

    //! While a channel sleeps, nothing is written to its output.
    virtual void set_awake(size_t /* channel */, bool) {}

    std::vector<planned_stage> plan; //!< Set when it is made.
};

} // namespace gr::polyfir::kernel
