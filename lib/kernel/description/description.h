// SPDX-License-Identifier: GPL-3.0-or-later
// Everything that the streaming code needs to know of a design.
#pragma once

#include "program.h"

#include <optional>
#include <string>

namespace gr::polyfir::kernel {

constexpr int max_subfilters = 12;
constexpr int max_farrow_taps = 1024;

//! The subfilters of a variable delay. Each row is half a filter, centre outwards: even
//! rows are symmetric and odd rows antisymmetric. docs/methods.md has the equations.
struct farrow_description {
    bool analytic = false;
    std::vector<std::vector<double>> subfilters;

    void validate() const;
    int64_t half_length() const;
    int64_t latency() const { return analytic ? 2 * half_length() : half_length() - 1; }
};

//! Integer taps. At delays[j] they gain the sum over r of jumps[j][r] * C(n + r, r).
struct fixed_point_description {
    int64_t shift = 0;
    std::vector<int64_t> delays;
    std::vector<std::vector<int64_t>> jumps;

    void validate() const;
};

struct description {
    double samp_rate = 2;
    double latency = 0;
    double fraction = 0; //!< Of a fixed delay, beyond its latency.
    std::optional<double> center_freq;
    bool quadrature = false; //!< Whether the filter can make an analytic signal.
    std::optional<program> filter;
    std::optional<program> interpolator;
    std::optional<farrow_description> farrow;
    std::optional<fixed_point_description> fixed_point;

    //! Of an Mth-band design, else 0.
    int64_t factor() const { return interpolator ? interpolator->outputs.size() : 0; }
};

constexpr size_t max_file_bytes = size_t{ 64 } << 20;

//! Reads and validates the text of a design file. Throws std::invalid_argument.
description parse_description(const std::string& text);

} // namespace gr::polyfir::kernel
