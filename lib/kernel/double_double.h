// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::polyfir::kernel {

//! A number of about 106 bits, as the sum of two doubles, after T. J. Dekker. It stands
//! in for long double, which on Windows and on Apple's processors is only a double.
struct double_double {
    double high = 0;
    double low = 0; //!< What rounding took from `high`.

    double_double(double value = 0) : high(value) {}

    //! a + b, exactly: D. Knuth's two-sum.
    static double_double sum(double a, double b)
    {
        double_double result(a + b);
        const double from_b = result.high - a;
        result.low = (a - (result.high - from_b)) + (b - from_b);
        return result;
    }

    double_double operator+(const double_double& other) const
    {
        const double_double first = sum(high, other.high);
        return sum(first.high, first.low + low + other.low);
    }
    double_double operator-() const { return sum(-high, -low); }
    double_double operator-(const double_double& other) const { return *this + -other; }

    double_double operator*(double factor) const
    {
        const double product = high * factor;
        return sum(product, std::fma(high, factor, -product) + low * factor);
    }
    double_double operator/(double divisor) const
    {
        const double quotient = high / divisor;
        return sum(quotient, (std::fma(-quotient, divisor, high) + low) / divisor);
    }
};

} // namespace gr::polyfir::kernel
