// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channels.h"

namespace gr::polyfir::kernel {

//! Runs the channels that are awake. Its `out` is as theirs.
//!
//! While any channel sleeps it holds the input's past, and runs a waking channel over
//! that, so that its first output is right. A channel that is told to sleep therefore
//! runs on, muted, until enough is held.
std::unique_ptr<engine> make_converter_engine(converter_description design,
                                              const converter_ports& ports,
                                              const simd::routines& routines);

} // namespace gr::polyfir::kernel
