// SPDX-License-Identifier: GPL-3.0-or-later
#include "power_meter.h"
#include <gnuradio/fft/window.h>

#include <cstring>

namespace gr::polyfir {
namespace {

//! Of F. J. Harris's four-term window, whose sidelobes are 92 dB down.
constexpr double bins_in_half_a_lobe = 4;
constexpr size_t shortest_window = 64, longest_window = 1 << 16;
//! The share of the stream that is looked at is one over this.
constexpr size_t windows_in_an_interval = 6;
constexpr double least_power = 1e-30;

} // namespace

size_t power_meter::window_for(const kernel::description& design)
{
    // A tone at a channel's stop edge must not reach into its passband.
    const double transition =
        design.converter ? design.converter->stop_edge - design.converter->pass_edge : 1;
    size_t size = shortest_window;
    while (size < longest_window && size * transition < bins_in_half_a_lobe)
        size *= 2;
    return size;
}

size_t power_meter::interval_for(const kernel::description& design)
{
    return windows_in_an_interval * window_for(design);
}

power_meter::power_meter(const kernel::description& design,
                         const kernel::converter_setup& setup)
    : d_type(setup.type),
      d_lanes(setup.lanes),
      d_bytes(setup.input_bytes()),
      d_size(window_for(design)),
      d_interval(interval_for(design)),
      d_pass_edge(design.converter->pass_edge),
      d_count(d_interval - d_size),
      d_filling(d_size * d_bytes),
      d_latest(d_filling)
{
}

void power_meter::restart() { d_count = d_interval - d_size; }

bool power_meter::take(const void* in, size_t count)
{
    const size_t begins = d_interval - d_size, first = std::max(d_count, begins);
    if (d_count + count > first)
        std::memcpy(&d_filling[(first - begins) * d_bytes],
                    static_cast<const char*>(in) + (first - d_count) * d_bytes,
                    (d_count + count - first) * d_bytes);
    d_count = (d_count + count) % d_interval;
    if (d_count > 0 || count == 0)
        return false;
    const std::lock_guard lock(d_mutex);
    std::swap(d_filling, d_latest);
    return true;
}

void power_meter::prepare()
{
    d_window = fft::window::blackman_harris(d_size);
    // By Parseval's theorem, the bins then add up to the mean power.
    const double energy =
        std::inner_product(d_window.begin(), d_window.end(), d_window.begin(), 0.0);
    for (float& each : d_window)
        each /= std::sqrt(energy * d_size) * kernel::full_scale(d_type);
    d_fft = std::make_unique<fft::fft_complex_fwd>(d_size);
}

void power_meter::transform()
{
    if (!d_fft)
        prepare();
    gr_complex* const windowed = d_fft->get_inbuf();
    kernel::samples_in(d_latest.data(), d_type).visit([&](const auto* values) {
        for (size_t n = 0; n < d_size; ++n, values += d_lanes)
            windowed[n] =
                gr_complex(values[0], d_lanes == 2 ? values[1] : 0) * d_window[n];
    });
    d_fft->execute();
}

double power_meter::power_around(double centre) const
{
    const int64_t first = std::lround((centre - d_pass_edge) * d_size),
                  last = std::lround((centre + d_pass_edge) * d_size);
    const gr_complex* const bins = d_fft->get_outbuf();
    double total = least_power;
    for (int64_t k = first; k <= last; ++k) {
        const gr_complex bin = bins[k & (d_size - 1)];
        total += bin.real() * bin.real() + bin.imag() * bin.imag();
    }
    return 10 * std::log10(total);
}

} // namespace gr::polyfir
