// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#ifdef POLYFIR_BOOST_INTEGERS
#include <boost/multiprecision/cpp_int.hpp>
#endif

namespace gr::polyfir::kernel {

//! Products of a sample count and a ratio's terms.
#ifdef POLYFIR_BOOST_INTEGERS // The compiler has no integer of 128 bits.
using wide = boost::multiprecision::int128_t;
#else
using wide = __int128;
#endif

//! For a positive \p b.
inline wide floor_div(wide a, wide b) { return a / b - int(a % b < 0); }
inline wide ceil_div(wide a, wide b) { return -floor_div(-a, b); }

//! Under the widest trim, an input makes at most this many times the nominal outputs.
constexpr double trim_allowance = 1.125;

//! A change of rate: \p up samples out for \p down in.
struct ratio {
    int64_t up = 1;
    int64_t down = 1;

    double value() const { return double(up) / down; }
    ratio inverse() const { return { down, up }; }
    bool operator==(const ratio& other) const
    {
        return wide(up) * other.down == wide(other.up) * down;
    }
    bool operator!=(const ratio& other) const { return !(*this == other); }

    //! In lowest terms, if both are.
    ratio operator*(const ratio& other) const
    {
        const int64_t a = std::gcd(up, other.down), b = std::gcd(other.up, down);
        return { up / a * (other.up / b), down / b * (other.down / a) };
    }

    //! The samples that begin within \p count of those at the rate before.
    uint64_t of(uint64_t count) const
    {
        return down == 1 ? count * up
               : up == 1 ? (count + down - 1) / down
                         : uint64_t(ceil_div(wide(count) * up, down));
    }
};

//! Ties outputs to inputs, in exact integers, so that it never drifts.
//!
//! By input n, phase(n) = n up / down outputs have gone by, and ceil of that have been
//! made. A trim changes the slope from some input on, and leaves the phase continuous.
class rate_clock
{
public:
    //! A ratio's terms are at most this, which leaves 70 bits for a sample count.
    static constexpr int64_t max_term = int64_t{ 1 } << 56;

    explicit rate_clock(ratio nominal = {}) : d_nominal(nominal), d_slope(nominal) {}

    //! From input \p now on, there are 1 + \p offset times the nominal outputs.
    void trim(double offset, uint64_t now)
    {
        d_phase = scaled_phase(now);
        d_origin = now;
        while (std::max(d_nominal.up, d_nominal.down) <= max_term / 2) { // Finer steps.
            d_nominal = { 2 * d_nominal.up, 2 * d_nominal.down };
            d_phase *= 2;
        }
        d_slope = { d_nominal.up + std::llround(d_nominal.up * offset), d_nominal.down };
    }

    //! From input \p now on, outputs lie slope.down apart, in units of which slope.up
    //! make an input; and the next lies \p ahead of them after that input.
    void aim(ratio slope, uint64_t now, int64_t ahead)
    {
        d_made = outputs(now);
        d_phase = wide(d_made) * slope.down - ahead;
        d_origin = now;
        d_nominal = d_slope = slope;
    }

    //! How far the next output lies after input \p now, in those units.
    int64_t ahead(uint64_t now) const
    {
        return int64_t(wide(outputs(now)) * d_slope.down - scaled_phase(now));
    }

    //! Back to input 0, with the same slope.
    void restart() { d_phase = d_made = d_origin = 0; }

    ratio slope() const { return d_slope; }

    //! The samples made by input \p now, at \p rate times the output's.
    uint64_t outputs(uint64_t now, ratio rate = {}) const
    {
        if (d_origin == 0 && d_phase == 0 && rate.up == 1 && rate.down == 1)
            return d_slope.of(now); // Spares most a long division.
        return uint64_t(std::max<wide>(
            ceil_div(scaled_phase(now) * rate.up, wide(d_slope.down) * rate.down),
            d_made));
    }

    //! How many inputs after \p now make no more than \p room outputs.
    uint64_t inputs_within(uint64_t now, uint64_t room) const
    {
        const wide spare = wide(outputs(now) + room) * d_slope.down - scaled_phase(now);
        return uint64_t(spare / d_slope.up);
    }

    //! phase(input) - output.
    double lead(int64_t input, uint64_t output) const
    {
        return double(scaled_phase(input) - wide(output) * d_slope.down) / d_slope.down;
    }

    struct place {
        int64_t whole;
        double fraction;
    };

    //! Where sample \p index, at \p rate times the output's, falls among the samples at
    //! \p among times the input's.
    place locate(uint64_t index, ratio rate, ratio among) const
    {
        const wide unit = wide(d_slope.up) * rate.up;
        const wide ahead = wide(index) * rate.down * d_slope.down - d_phase * rate.up;
        const wide inputs = floor_div(ahead, unit);
        const wide scaled = (inputs + d_origin) * among.up;
        const wide whole = floor_div(scaled, among.down);
        const double rest = double(ahead - inputs * unit) / double(unit) * among.up;
        return { int64_t(whole),
                 (double(scaled - whole * among.down) + rest) / among.down };
    }

private:
    //! The phase, times d_slope.down.
    wide scaled_phase(wide now) const { return d_phase + (now - d_origin) * d_slope.up; }

    ratio d_nominal;
    ratio d_slope;
    uint64_t d_origin = 0; //!< The input at which the slope last changed.
    wide d_phase = 0;      //!< scaled_phase() there.
    uint64_t d_made = 0; //!< The outputs before the last aim(), which may set phase back.
};

} // namespace gr::polyfir::kernel
