// SPDX-License-Identifier: GPL-3.0-or-later
// Paths and channels, from the plain tuples of channel/_lowering.py. The kernels' module
// and the blocks' both take them so.
#pragma once

#include "bindings.h"
#include "kernel/multipath/path.h"

#include <pybind11/complex.h>

namespace paths {

namespace kernel = gr::polyfir::kernel;
using split_time = std::pair<int64_t, double>;
//! Delay, gain, rate, shift, Doppler, K factor and spectrum.
using fields =
    std::tuple<double, std::complex<double>, double, double, double, double, std::string>;
//! Rate, start time, longest delay, carrier, seed and the spectra's taps.
using channel = std::tuple<double,
                           split_time,
                           double,
                           double,
                           uint64_t,
                           std::array<std::vector<float>, 2>>;
//! For each path: times, delays and gains.
using profile = std::vector<
    std::vector<std::tuple<split_time, double, std::optional<std::complex<double>>>>>;

inline kernel::path_command command(size_t index, const fields& path, double ramp)
{
    const auto& [delay, gain, rate, shift, doppler, k_factor, spectrum] = path;
    return { index,   delay,    rate, shift,
             doppler, k_factor, gain, kernel::spectrum_named(spectrum),
             ramp,    {},       {} };
}

inline std::vector<kernel::path_command> commands(const std::vector<fields>& all)
{
    std::vector<kernel::path_command> made;
    for (const fields& each : all)
        made.push_back(command(made.size(), each, 0));
    return made;
}

inline kernel::channel_setup setup(const channel& given)
{
    const auto& [rate, start, max_delay, center_freq, seed, shaping] = given;
    return {
        { 0, { start.first, start.second }, rate }, max_delay, center_freq, seed, shaping
    };
}

inline std::vector<std::vector<kernel::path_row>> rows(const profile& given)
{
    std::vector<std::vector<kernel::path_row>> made(given.size());
    for (size_t p = 0; p < given.size(); ++p)
        for (const auto& [time, delay, gain] : given[p])
            made[p].push_back({ { time.first, time.second }, delay, gain });
    return made;
}

} // namespace paths
