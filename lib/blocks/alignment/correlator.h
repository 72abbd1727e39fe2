// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>
#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::polyfir {

//! Finds how far one signal lags another, from windows of a fixed size.
class correlator
{
public:
    struct match {
        double lag = 0;           //!< Samples.
        double phase = 0;         //!< Radians.
        double confidence = 0;    //!< The size of the correlation coefficient.
        bool significant = false; //!< Whether unrelated signals could not have given it.
    };

    //! \p window is a power of two.
    explicit correlator(size_t window);

    //! The lag, to a small fraction of a sample, of two windows that nearly line up.
    match refine(const gr_complex* reference, const gr_complex* other);

    //! Sets the window that strongest_lag() looks for.
    void set_pattern(const gr_complex* reference);

    //! Where, among the first \p lags <= window starts, the pattern best fits a stretch
    //! of two windows; and the size of the fit.
    std::pair<size_t, float> strongest_lag(const gr_complex* stretch, size_t lags);

private:
    void transform_tapered(const gr_complex* samples);

    size_t d_window;
    std::vector<float> d_taper;
    std::vector<gr_complex> d_cross;
    std::vector<gr_complex> d_pattern;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_reverse;
    fft::fft_complex_fwd d_long_forward;
    fft::fft_complex_rev d_long_reverse;
};

} // namespace gr::polyfir
