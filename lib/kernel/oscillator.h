// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "constants.h"
#include "double_double.h"

#include <cmath>
#include <complex>
#include <cstdint>

namespace gr::polyfir::kernel {

//! Cycles as a fraction of 2^64, so that phase wraps exactly and never drifts.
inline uint64_t fixed_cycles(double_double cycles)
{
    const auto fixed = [](double part) {
        return uint64_t(std::llround(std::ldexp(std::remainder(part, 1.0), 63))) * 2;
    };
    return fixed(cycles.high) + fixed(cycles.low);
}

inline std::complex<double> phasor(uint64_t cycles)
{
    return std::polar(1.0, std::ldexp(double(int64_t(cycles)), -63) * pi);
}

//! exp(2j pi (phase + increment n)) at sample n of a stream, in fixed_cycles().
struct oscillator {
    uint64_t phase = 0;
    uint64_t increment = 0;

    uint64_t at(uint64_t n) const { return phase + increment * n; }
    bool idle() const { return phase == 0 && increment == 0; }

    //! At another frequency from sample \p n on, with no jump in phase.
    oscillator retuned(uint64_t new_increment, uint64_t n) const
    {
        return { at(n) - new_increment * n, new_increment };
    }

    //! Every \p step-th sample, from sample \p first on.
    oscillator sampled(uint64_t step, int64_t first = 0) const
    {
        return { at(first), increment * step };
    }
};

} // namespace gr::polyfir::kernel
