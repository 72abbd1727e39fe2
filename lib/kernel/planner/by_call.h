// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/methods/method.h"

namespace gr::polyfir::kernel {

//! An offer that takes each call to whichever of \p all is cheapest for that many
//! outputs: sums for a few, the largest FFT that fits for many, and a smaller one for the
//! rest. So no output waits for a block. Under guarantee::local, sums also take what is
//! both loud and quiet.
offer chosen_by_call(const offers& all, const offer& for_long_calls);

} // namespace gr::polyfir::kernel
