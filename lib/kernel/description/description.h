// SPDX-License-Identifier: GPL-3.0-or-later
// Everything that the streaming code needs to know of a design.
#pragma once

#include "program.h"

#include <memory>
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

//! A change of rate from the design's samp_rate on.
struct converter_description {
    static constexpr double max_trim_ppm = 100'000;
    static constexpr int64_t max_bins = 4096;
    program chain;
    double trim_ppm = 0;
    //! If not 0, channels share the first stage, as an analysis bank of so many bins.
    int64_t bins = 0;
    //! Of its spec, in cycles an input sample.
    double pass_edge = 0, stop_edge = 0;

    void validate() const;
};

struct description {
    double samp_rate = 2;
    double latency = 0; //!< In samples at the higher rate, as is the order.
    int64_t order = 0;
    double fraction = 0; //!< Of a fixed delay, beyond its latency.
    std::optional<double> center_freq;
    bool quadrature = false; //!< Whether the filter can make an analytic signal.
    std::optional<program> filter;
    std::optional<program> interpolator;
    std::optional<farrow_description> farrow;
    std::optional<fixed_point_description> fixed_point;
    std::optional<converter_description> converter;

    //! In Hz, or 0: a rate of 2 or less is a normalised scale, and says nothing of time.
    double true_rate() const { return samp_rate > 2 || converter ? samp_rate : 0; }

    //! Of an Mth-band design, else 0.
    int64_t factor() const { return interpolator ? interpolator->outputs.size() : 0; }
};

using description_ptr = std::shared_ptr<const description>;

constexpr size_t max_file_bytes = size_t{ 64 } << 20;

//! Reads and validates the text of a design file. Throws std::invalid_argument.
description parse_description(const std::string& text);

} // namespace gr::polyfir::kernel
