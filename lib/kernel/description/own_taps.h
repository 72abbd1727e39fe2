// SPDX-License-Identifier: GPL-3.0-or-later
// Programs for taps that were given, and not designed for a structure.
#pragma once

#include "program.h"

#include <optional>

namespace gr::polyfir::kernel {

//! The taps of a program that is only a list of them; nothing if it has a structure.
std::optional<complex_taps> plain_taps(const program& source);

//! Zeros stuffed up by \p change.up, then \p taps, then every \p change.down-th sample,
//! as one stage that need not be repeatable. The two may share a factor.
program convolution_of(const complex_taps& taps, ratio change);

//! \p filter between those two changes of rate, in the fastest form that is \p repeatable
//! if it must be; and the decimation that is left for the graph to do.
std::pair<program, int64_t>
between_rates(const program& filter, ratio change, bool repeatable);

//! The response, times \p gain.
program scaled(program base, double gain);

} // namespace gr::polyfir::kernel
