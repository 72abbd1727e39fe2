// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/buffer.h"

#include <array>
#include <complex>
#include <vector>

namespace gr::polyfir::kernel {

//! A complex Gaussian process of unit power: white noise through a filter that gives it
//! its Doppler spectrum, at a low rate, and a polynomial between those samples. Its time
//! is counted in periods of its Doppler, so that can change with no break.
class fading
{
public:
    static constexpr int samples_in_a_period = 8; //!< channel/_fading.py has it too.
    static constexpr size_t taps = 512;

    //! Each \p stream of a \p seed is independent of the others.
    fading(uint64_t seed, uint64_t stream);

    //! \p periods never goes back. \p shaping has `taps` values, whose squares total 1.
    std::complex<double> at(double periods, const float* shaping);

private:
    static constexpr int points = 6; //!< Of the polynomial.

    void draw();

    uint64_t d_random;
    //! The latest noise, each part twice in a row, so that a window of it is contiguous.
    buffer<float> d_noise{ 4 * taps };
    size_t d_next = 0;
    int64_t d_made = 0; //!< Samples that have been filtered.
    std::array<std::complex<double>, points> d_latest{};
};

} // namespace gr::polyfir::kernel
