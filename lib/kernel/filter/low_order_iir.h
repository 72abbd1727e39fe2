// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/denormals.h"

#include <array>
#include <complex>
#include <utility>

namespace gr::polyfir::kernel {

inline double in_float64(float x) { return x; }
inline float in_float32(double x) { return x; }
#if defined(__GNUC__) && !defined(POLYFIR_PORTABLE)
//! I and Q in one vector. Compilers compute a std::complex a part at a time.
using both_parts = double __attribute__((vector_size(16)));
inline both_parts in_float64(std::complex<float> x)
{
    return both_parts{ x.real(), x.imag() };
}
inline std::complex<float> in_float32(both_parts x)
{
    return { float(x[0]), float(x[1]) };
}
#else
inline std::complex<double> in_float64(std::complex<float> x) { return x; }
inline std::complex<float> in_float32(std::complex<double> x)
{
    return std::complex<float>(x);
}
#endif

//! y[n] = b0 x[n] + b1 x[n - 1] + b2 x[n - 2] + a1 y[n - 1] + a2 y[n - 2], in float64.
//!
//! A recursion waits for each product in turn. So it takes a few steps at once, by the
//! look-ahead of K. K. Parhi and D. G. Messerschmitt. With z for their response from
//! rest, and h for the impulse response of the poles,
//!
//!     y[n + k] = z[k] + h[k + 1] y[n - 1] + a2 h[k] y[n - 2].
template <class T>
class low_order_iir
{
    using value = decltype(in_float64(T{}));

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
    static constexpr size_t steps = 4;

    template <int Zeros, int Poles>
    void run(const T* in, T* out, size_t count)
    {
        // Copies, which the compiler knows that no output overwrites.
        const auto b = this->b;
        const double a1 = this->a1, a2 = this->a2;
        std::array<double, steps + 1> h{ 1, a1 };
        for (size_t k = 2; k <= steps; ++k)
            h[k] = a1 * h[k - 1] + a2 * h[k - 2];
        value x1 = d_x[0], x2 = d_x[1], y1 = d_y[0], y2 = d_y[1];
        const auto next_sum = [&](T sample) {
            const value x = in_float64(sample);
            value w = b[0] * x;
            if constexpr (Zeros > 0)
                w += b[1] * x1;
            if constexpr (Zeros > 1)
                w += b[2] * x2;
            x2 = std::exchange(x1, x);
            return w;
        };
        for (; count >= steps; count -= steps, in += steps, out += steps) {
            value z[steps];
#pragma GCC unroll 4
            for (size_t k = 0; k < steps; ++k) {
                z[k] = next_sum(in[k]);
                if (k > 0)
                    z[k] += a1 * z[k - 1];
                if (k > 1 && Poles > 1)
                    z[k] += a2 * z[k - 2];
            }
#pragma GCC unroll 4
            for (size_t k = 0; k < steps; ++k) {
                if constexpr (Poles > 1)
                    z[k] += a2 * h[k] * y2;
                out[k] = in_float32(z[k] += h[k + 1] * y1);
            }
            y1 = z[steps - 1];
            y2 = z[steps - 2];
        }
        for (size_t n = 0; n < count; ++n) {
            y2 = std::exchange(y1, next_sum(in[n]) + a2 * y2 + a1 * y1);
            out[n] = in_float32(y1);
        }
        d_x = { x1, x2 };
        d_y = { y1, y2 };
    }

    std::array<value, 2> d_x{}, d_y{}; //!< The newest first.
};

} // namespace gr::polyfir::kernel
