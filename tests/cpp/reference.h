// SPDX-License-Identifier: GPL-3.0-or-later
// What each kernel should give: the equations of docs/design-files.md in plain float64.
#pragma once

#include "kernel/description/description.h"
#include <complex>

namespace reference {

using signal = std::vector<std::complex<double>>;

signal from_floats(const std::vector<float>& values, size_t lanes);

//! Sample n times exp(2j pi cycles n).
signal tuned(signal in, double cycles);

//! The outputs interleaved, at every \p decimation-th sample.
signal
run(const gr::polyfir::kernel::program& source, const signal& in, size_t decimation);

//! \p in through the design, with one delay for each sample.
signal run(const gr::polyfir::kernel::farrow_description& design,
           const signal& in,
           const std::vector<double>& delays);

std::vector<int16_t> run(const gr::polyfir::kernel::fixed_point_description& taps,
                         const std::vector<int16_t>& in,
                         size_t lanes);

} // namespace reference
