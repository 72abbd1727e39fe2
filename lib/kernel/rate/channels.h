// SPDX-License-Identifier: GPL-3.0-or-later
// The engines of converters. Their `out` is an array with a pointer for each channel,
// which may be null.
#pragma once

#include "kernel/description/description.h"
#include "kernel/graph/engine.h"
#include "kernel/routines/routines.h"

namespace gr::polyfir::kernel {

//! A converter's input and outputs.
struct converter_ports {
    sample_type type;
    size_t lanes, output_lanes;
    size_t channels;
    bool tunes_input, tunes_output;
    bool may_sleep; //!< Whether its channels may.
};

//! Channels of which only the first so many run.
class channel_set : public engine
{
public:
    //! From now on \p count run. One that begins must then take() its state.
    virtual void run_only(size_t count) = 0;
    //! Moves a channel's state here from \p from: this set, or a like one that stands at
    //! the same position.
    virtual void take(size_t channel, channel_set& from, size_t its_channel) = 0;
};

//! Each runs the whole chain by itself. Or they share its first stage as a filter bank,
//! and run the rest.
std::unique_ptr<channel_set> make_channels(const converter_description& design,
                                           const converter_ports& ports,
                                           size_t channels,
                                           const simd::routines& routines);

} // namespace gr::polyfir::kernel
