// SPDX-License-Identifier: GPL-3.0-or-later
#include "correlator.h"
#include "kernel/oscillator.h"

#include <gnuradio/fft/window.h>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::polyfir {
namespace {

using complex = std::complex<double>;

// For unrelated signals, |sum of the cross-spectrum|^2 over the sum of its squares is
// exponential with mean 2 behind a Hann taper. 64 is passed once in 10^14 lags. A shared
// tone or DC offset, which says nothing of delay, scores about 3.
constexpr double significance = 64;

gr_complex mean(const gr_complex* samples, size_t count)
{
    return std::accumulate(samples, samples + count, gr_complex()) / float(count);
}

double energy(const gr_complex* samples, size_t count)
{
    gr_complex total;
    volk_32fc_x2_conjugate_dot_prod_32fc(&total, samples, samples, count);
    return total.real();
}

std::pair<size_t, float> peak(const gr_complex* samples, size_t count)
{
    std::pair<size_t, float> best{ 0, 0.0f };
    for (size_t i = 0; i < count; ++i) {
        const float power = std::norm(samples[i]);
        if (power > best.second)
            best = { i, power };
    }
    return best;
}

//! The sums of cross[k] w^p exp(j w lag) for p = 0, 1, 2: the correlation and its slopes.
std::array<complex, 3> moments(const std::vector<gr_complex>& cross, double lag)
{
    const size_t size = cross.size();
    const double spacing = 2 * kernel::pi / size;
    const complex step = std::polar(1.0, spacing * lag);
    complex phasor = std::polar(1.0, -kernel::pi * lag);
    std::array<complex, 3> sums{};
    for (size_t k = 0; k < size; ++k, phasor *= step) {
        const double w = spacing * k - kernel::pi;
        const complex term = complex(cross[k ^ (size / 2)]) * phasor;
        sums[0] += term;
        sums[1] += term * w;
        sums[2] += term * (w * w);
    }
    return sums;
}

} // namespace

correlator::correlator(size_t window)
    : d_window(window),
      d_taper(fft::window::hann(window)),
      d_cross(window),
      d_pattern(2 * window),
      d_forward(window),
      d_reverse(window),
      d_long_forward(2 * window),
      d_long_reverse(2 * window)
{
}

void correlator::transform_tapered(const gr_complex* samples)
{
    const gr_complex offset = mean(samples, d_window);
    gr_complex* const tapered = d_forward.get_inbuf();
    for (size_t i = 0; i < d_window; ++i)
        tapered[i] = (samples[i] - offset) * d_taper[i];
    d_forward.execute();

    // Unit energy, so that no level of input can overflow the products that follow.
    gr_complex* const spectrum = d_forward.get_outbuf();
    const float scale = 1 / std::sqrt(energy(spectrum, d_window));
    std::for_each(
        spectrum, spectrum + d_window, [scale](gr_complex& bin) { bin *= scale; });
}

correlator::match correlator::refine(const gr_complex* reference, const gr_complex* other)
{
    transform_tapered(reference);
    std::copy_n(d_forward.get_outbuf(), d_window, d_cross.data());
    transform_tapered(other);
    volk_32fc_x2_multiply_conjugate_32fc(
        d_cross.data(), d_forward.get_outbuf(), d_cross.data(), d_window);

    std::copy(d_cross.begin(), d_cross.end(), d_reverse.get_inbuf());
    d_reverse.execute();
    const gr_complex* const correlation = d_reverse.get_outbuf();
    const size_t top = peak(correlation, d_window).first;
    const auto size_at = [&](size_t lag) {
        return std::abs(correlation[lag % d_window]);
    };
    const double before = size_at(top + d_window - 1);
    const double after = size_at(top + 1);
    double lag = (top < d_window / 2 ? double(top) : double(top) - d_window) +
                 0.5 * (after - before) / (2 * size_at(top) - before - after);

    // Newton's method on the squared size of the band-limited correlation.
    std::array<complex, 3> m{};
    for (int pass = 0; pass < 6; ++pass) {
        m = moments(d_cross, lag);
        const double slope = -std::imag(m[1] * std::conj(m[0]));
        const double curve = std::norm(m[1]) - std::real(m[2] * std::conj(m[0]));
        const double step = std::clamp(slope / std::abs(curve), -0.3, 0.3);
        lag += step;
        m[0] += complex(0, step) * m[1];
        if (!(std::abs(step) > 0.01))
            break;
    }
    if (!std::isfinite(lag + std::abs(m[0]))) // Silence, or a NaN in the window.
        return {};
    return { lag,
             std::arg(m[0]),
             std::min(std::abs(m[0]), 1.0),
             std::norm(m[0]) > significance * energy(d_cross.data(), d_window) };
}

void correlator::set_pattern(const gr_complex* reference)
{
    const gr_complex offset = mean(reference, d_window);
    gr_complex* const padded = d_long_forward.get_inbuf();
    std::transform(
        reference, reference + d_window, padded, [offset](auto x) { return x - offset; });
    std::fill_n(padded + d_window, d_window, gr_complex());
    d_long_forward.execute();
    const gr_complex* const spectrum = d_long_forward.get_outbuf();
    const float scale = 1 / std::sqrt(energy(spectrum, 2 * d_window));
    std::transform(spectrum,
                   spectrum + 2 * d_window,
                   d_pattern.begin(),
                   [scale](auto bin) { return bin * scale; });
}

std::pair<size_t, float> correlator::strongest_lag(const gr_complex* stretch, size_t lags)
{
    const size_t used = d_window + lags - 1;
    std::fill_n(std::copy_n(stretch, used, d_long_forward.get_inbuf()),
                2 * d_window - used,
                gr_complex());
    d_long_forward.execute();
    volk_32fc_x2_multiply_conjugate_32fc(d_long_reverse.get_inbuf(),
                                         d_long_forward.get_outbuf(),
                                         d_pattern.data(),
                                         2 * d_window);
    d_long_reverse.execute();
    return peak(d_long_reverse.get_outbuf(), lags);
}

} // namespace gr::polyfir
