// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/denormals.h"

#include <array>
#include <complex>
#include <utility>

namespace gr::polyfir::kernel {

//! y[n] = b0 x[n] + b1 x[n - 1] + b2 x[n - 2] + a1 y[n - 1] + a2 y[n - 2], in float64.
//!
//! A recursion waits for each product in turn. So it takes two steps at once, by the
//! look-ahead of K. K. Parhi and D. G. Messerschmitt. With w for the sum over x,
//!
//!     y[n + 1] = w[n + 1] + a1 w[n] + (a1^2 + a2) y[n - 1] + a1 a2 y[n - 2].
template <class T>
class low_order_iir
{
    using value =
        std::conditional_t<std::is_same_v<T, float>, double, std::complex<double>>;

public:
    std::array<double, 3> b{};
    double a1 = 0, a2 = 0;

    void clear() { d_x = d_y = {}; }

    void process(const T* in, T* out, size_t count)
    {
        const flush_denormals mode;
        if (b[2] != 0 || a2 != 0)
            run<2, 2>(in, out, count);
        else if (b[1] != 0)
            run<1, 1>(in, out, count);
        else
            run<0, 1>(in, out, count);
    }

private:
    template <int Zeros, int Poles>
    void run(const T* in, T* out, size_t count)
    {
        // Copies, which the compiler knows that no output overwrites.
        const auto b = this->b;
        const double a1 = this->a1, a2 = this->a2, twice_1 = a1 * a1 + a2,
                     twice_2 = a1 * a2;
        value x1 = d_x[0], x2 = d_x[1], y1 = d_y[0], y2 = d_y[1];
        const auto next_sum = [&](value x) {
            value w = b[0] * x;
            if constexpr (Zeros > 0)
                w += b[1] * x1;
            if constexpr (Zeros > 1)
                w += b[2] * x2;
            x2 = std::exchange(x1, x);
            return w;
        };
        size_t n = 0;
        for (; n + 2 <= count; n += 2) {
            value first = next_sum(in[n]), second = next_sum(in[n + 1]) + a1 * first;
            if constexpr (Poles > 1) {
                first += a2 * y2;
                second += twice_2 * y2;
            }
            out[n] = T(y2 = first + a1 * y1);
            out[n + 1] = T(y1 = second + twice_1 * y1);
        }
        if (n < count) {
            y2 = std::exchange(y1, next_sum(in[n]) + a2 * y2 + a1 * y1);
            out[n] = T(y1);
        }
        d_x = { x1, x2 };
        d_y = { y1, y2 };
    }

    std::array<value, 2> d_x{}, d_y{}; //!< The newest first.
};

} // namespace gr::polyfir::kernel
