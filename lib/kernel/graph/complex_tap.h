// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

namespace gr::polyfir::kernel {

//! As the routines take a complex tap: (re, re) and (im, -im). A sum of products with the
//! second is multiplied by j when its two parts are swapped.
inline void put_complex(std::complex<double> tap, float* real, float* quadrature)
{
    real[0] = real[1] = tap.real();
    quadrature[0] = tap.imag();
    quadrature[1] = -tap.imag();
}

} // namespace gr::polyfir::kernel
