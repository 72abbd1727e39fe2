// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/description/description.h"
#include "kernel/graph/engine.h"
#include "kernel/parts/direct_form.h"

namespace gr::polyfir::kernel {

//! The arithmetic of one variable-delay design, on windows of a delay line.
//!
//! A window holds span() - 1 samples and then one more for each output. It must be
//! readable for `overreach` floats beyond that. It writes whole vector pairs.
class farrow
{
public:
    static constexpr size_t tile = 512; //!< The most samples in a call.
    static constexpr size_t overreach = 3 * vector_pair;
    static constexpr size_t longest_span = 2 * max_farrow_taps + 2;

    farrow(const farrow_description& design,
           size_t lanes,
           const simd::routines& routines);

    bool analytic() const { return d_design.analytic; }
    //! What the analytic form is multiplied by. Real input is doubled.
    float gain() const { return analytic() && d_lanes == 2 ? 0.5f : 1.0f; }
    size_t latency() const { return d_latency; }
    //! For a steady delay, and for a moving one.
    std::vector<planned_stage> plan() const;
    size_t span() const { return 2 * d_latency + 2; }

    //! One fraction for each float. The analytic form still lacks its rotation.
    void moving(const float* window, const float* fractions, float* out, size_t floats);

    //! One fraction for all, as plain FIR filters. The output is complete.
    void steady(const float* window, double fraction, float* out, size_t floats);

    size_t subfilters() const { return d_centre.size(); }
    //! Of the two-sided form: each subfilter's output, with no more floats than that.
    void subfilter_outputs(const float* window, float* const* out, size_t floats) const;
    //! The plain filter that it is, at one fraction.
    double tap(size_t index, double fraction) const;

private:
    simd::farrow_job job() const;
    double analytic_tap(size_t index, double fraction) const;

    const simd::routines& d_routines;
    farrow_description d_design;
    size_t d_lanes;
    size_t d_half;
    size_t d_latency;
    std::vector<float> d_coefficients;
    std::vector<uint8_t> d_active;
    std::vector<float> d_centre;
    buffer<float> d_scratch;
    std::vector<direct_form> d_plans; //!< The analytic form has its even and odd taps.
    double d_planned_fraction = -1;
};

} // namespace gr::polyfir::kernel
