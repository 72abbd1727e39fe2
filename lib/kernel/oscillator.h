// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "double_double.h"

#include <cmath>
#include <complex>
#include <cstdint>
#include <utility>

namespace gr::polyfir::kernel {

constexpr double pi = 3.14159265358979323846;

//! From -1/2 to 1/2.
inline double less_whole_cycles(double cycles)
{
    constexpr double rounder = 0x1.8p52; // Adding it rounds to a whole number.
    return cycles - ((cycles + rounder) - rounder);
}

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

//! Calls visit(i, start * step^i) for each i below \p count.
template <class Visit>
void for_each_power(std::complex<double> start,
                    std::complex<double> step,
                    size_t count,
                    Visit visit)
{
    for (size_t i = 0; i < count; ++i, start *= step)
        visit(i, start);
}

//! As the routines take a complex tap: (re, re) and (im, -im). A sum of products with the
//! second is multiplied by j when its two parts are swapped. They take a phasor as its
//! conjugate tap.
inline void put_complex(std::complex<double> value, float* real, float* quadrature)
{
    real[0] = real[1] = value.real();
    quadrature[0] = value.imag();
    quadrature[1] = -value.imag();
}

//! A numerically controlled oscillator, whose phasor depends only on the sample's number.
//! It is the product of two: that of its place in a *stretch*, which the user tabulates,
//! and that of the stretch's start, which this steps from an exact one now and then.
template <size_t Stretch>
class nco
{
public:
    void tune(oscillator to)
    {
        d_oscillator = to;
        d_step = phasor(to.increment * Stretch);
        d_index = UINT64_MAX;
    }
    const oscillator& tuning() const { return d_oscillator; }

    std::complex<double> start_of(uint64_t stretch)
    {
        if (stretch < d_index || stretch / steps != d_index / steps) {
            d_index = stretch / steps * steps;
            d_start = phasor(d_oscillator.at(d_index * Stretch));
        }
        for (; d_index < stretch; ++d_index)
            d_start *= d_step;
        return d_start;
    }

private:
    static constexpr uint64_t steps = 64; //!< From one exact phasor to the next.
    oscillator d_oscillator;
    std::complex<double> d_step = 1, d_start;
    uint64_t d_index = UINT64_MAX; //!< The stretch that begins with d_start.
};

} // namespace gr::polyfir::kernel
