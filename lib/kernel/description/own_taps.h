// SPDX-License-Identifier: GPL-3.0-or-later
// Programs for taps that were given, and not designed for a structure.
#pragma once

#include "program.h"

namespace gr::polyfir::kernel {

using complex_taps = std::vector<std::complex<double>>;

//! Parts the real and the imaginary taps of a stage that has both.
template <class Stage>
Stage with_complex_taps(Stage stage, const complex_taps& taps)
{
    for (const auto tap : taps) {
        stage.taps.push_back(tap.real());
        stage.imaginary_taps.push_back(tap.imag());
    }
    if (stage.imaginary_taps == std::vector<double>(taps.size()))
        stage.imaginary_taps.clear();
    return stage;
}

//! And joins them again.
template <class Stage>
complex_taps complex_taps_of(const Stage& stage)
{
    complex_taps taps(stage.taps.begin(), stage.taps.end());
    for (size_t k = 0; k < stage.imaginary_taps.size(); ++k)
        taps[k].imag(stage.imaginary_taps[k]);
    return taps;
}

//! Zeros stuffed up by \p change.up, then \p taps, then every \p change.down-th sample,
//! as one stage. The two may share a factor.
program convolution_of(const complex_taps& taps, ratio change);

//! \p filter between those two changes of rate.
program between_rates(program filter, ratio change);

//! The response, times \p gain.
program scaled(program base, double gain);

} // namespace gr::polyfir::kernel
