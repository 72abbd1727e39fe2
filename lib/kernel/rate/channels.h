// SPDX-License-Identifier: GPL-3.0-or-later
// The engines of converters. Their `out` is an array with a pointer for each channel,
// which may be null.
#pragma once

#include "kernel/description/description.h"
#include "kernel/live/engine.h"
#include "kernel/sample_type.h"
#include "kernel/simd/routines.h"

namespace gr::polyfir::kernel {

//! Channels of which only the first so many run.
class channel_set : public engine
{
public:
    //! From now on \p count run. One that begins must then take() its state.
    virtual void run_only(size_t count) = 0;
    //! Moves a channel's state here from \p from: this set, or a like one that stands at
    //! the same position.
    virtual void take(size_t channel, channel_set& from, size_t its_channel) = 0;
    //! Takes samples of \p type from now on, if it can, and says so.
    virtual bool read_as(sample_type type) = 0;
};

//! Each channel runs the whole chain by itself.
std::unique_ptr<channel_set> separate_channels(const converter_description& design,
                                               size_t channels,
                                               size_t lanes,
                                               const simd::routines& routines);

//! Channels share the first stage, as an oversampled analysis bank, on an input of one or
//! two \p lanes. Each takes the bin nearest to its centre, tunes out what is left, and
//! runs the rest of the chain.
std::unique_ptr<channel_set> shared_channels(const converter_description& design,
                                             size_t channels,
                                             size_t lanes,
                                             const simd::routines& routines);

} // namespace gr::polyfir::kernel
