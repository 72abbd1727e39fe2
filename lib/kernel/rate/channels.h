// SPDX-License-Identifier: GPL-3.0-or-later
// The engines of converters. Their `out` is an array with a pointer for each channel.
#pragma once

#include "kernel/description/description.h"
#include "kernel/live/engine.h"
#include "kernel/simd/routines.h"

namespace gr::polyfir::kernel {

//! Each channel runs the whole chain by itself.
std::unique_ptr<engine> separate_channels(const converter_description& design,
                                          size_t channels,
                                          size_t lanes,
                                          const simd::routines& routines);

//! Complex channels share the first stage, as an oversampled analysis bank. Each takes
//! the bin nearest to its centre, tunes out what is left, and runs the rest of the chain.
std::unique_ptr<engine> shared_channels(const converter_description& design,
                                        size_t channels,
                                        const simd::routines& routines);

} // namespace gr::polyfir::kernel
