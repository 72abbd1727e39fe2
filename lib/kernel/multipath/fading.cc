// SPDX-License-Identifier: GPL-3.0-or-later
#include "fading.h"
#include "kernel/oscillator.h"

namespace gr::polyfir::kernel {
namespace {

//! SplitMix64, of G. L. Steele, D. Lea and C. H. Flood: the same on every system.
uint64_t next_random(uint64_t& state)
{
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

} // namespace

fading::fading(uint64_t seed, uint64_t stream) : d_random(next_random(seed) ^ stream)
{
    d_random = next_random(d_random);
    for (size_t i = 0; i < taps; ++i)
        draw();
}

//! G. E. P. Box and M. E. Muller's: an exponential power, at a uniform angle.
void fading::draw()
{
    const auto uniform = [this] { return ((next_random(d_random) >> 11) + 1) * 0x1p-53; };
    const double power = -std::log(uniform());
    const auto value = std::polar(std::sqrt(power), 2 * pi * uniform());
    d_noise[d_next] = d_noise[d_next + taps] = value.real();
    d_noise[d_next + 2 * taps] = d_noise[d_next + 3 * taps] = value.imag();
    d_next = (d_next + 1) % taps;
}

std::complex<double> fading::at(double periods, const float* shaping)
{
    const double place = periods * samples_in_a_period;
    for (; d_made < int64_t(place) + points; ++d_made) {
        draw();
        constexpr size_t sums = 8; // Side by side, which the compiler makes vectors of.
        float real[sums] = {}, imaginary[sums] = {};
        for (size_t k = 0; k < taps; k += sums)
            for (size_t i = 0; i < sums; ++i) {
                real[i] += shaping[k + i] * d_noise[d_next + k + i];
                imaginary[i] += shaping[k + i] * d_noise[d_next + 2 * taps + k + i];
            }
        std::rotate(d_latest.begin(), d_latest.begin() + 1, d_latest.end());
        d_latest.back() = 0;
        for (size_t i = 0; i < sums; ++i)
            d_latest.back() += std::complex<double>(real[i], imaginary[i]);
    }
    // J. L. Lagrange's polynomial through them, read between the middle two.
    const double x = points / 2 - 1 + place - (d_made - points);
    constexpr double weights[points] = { -1 / 120.0, 1 / 24.0,  -1 / 12.0,
                                         1 / 12.0,   -1 / 24.0, 1 / 120.0 };
    std::complex<double> sum;
    double product = 1; // Of x - j, for each j before i.
    for (int i = 0; i < points; product *= x - i++)
        sum = sum * (x - i) + d_latest[i] * (weights[i] * product);
    return sum;
}

} // namespace gr::polyfir::kernel
