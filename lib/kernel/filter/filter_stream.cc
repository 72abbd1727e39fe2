// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter_stream.h"
#include "fixed_point.h"
#include "kernel/graph/graph.h"
#include "kernel/require.h"

#include <cmath>

namespace gr::polyfir::kernel {
namespace {

bool changes_rate(filter_job job)
{
    return job == filter_job::decimator || job == filter_job::interpolator;
}

filter_setup completed(filter_setup setup, const description& design)
{
    require(!changes_rate(setup.job) || design.factor(),
            "design must come from mth_band(); any filter can decimate with its "
            "decimation argument");
    if (setup.job == filter_job::decimator)
        setup.decimation = design.factor();
    require_range("decimation", setup.decimation, 1, max_decimation);
    if (setup.fixed_latency)
        require_range("latency", *setup.fixed_latency, 0, max_order);
    return setup;
}

//! The delay that brings a design up to the fixed latency.
int64_t padding(const filter_setup& setup, const description& design)
{
    const double extra = setup.fixed_latency.value_or(design.latency) - design.latency;
    require(extra >= 0 && extra == std::floor(extra),
            "latency must be the design's own, ",
            design.latency,
            ", or whole samples more, not ",
            design.latency + extra);
    return extra;
}

//! An interpolator's response, later by \p samples of its output.
program delayed_phases(const program& base, int64_t samples)
{
    const int64_t factor = base.outputs.size();
    program result = base;
    for (int64_t phase = 0; phase < factor && samples; ++phase) {
        const int64_t inputs = (samples - phase + factor - 1) / factor;
        const int64_t source = base.outputs[phase - samples + inputs * factor];
        result.outputs[phase] =
            result.add(fir_stage{ { { source, inputs, 1, { 1.0 } } } });
    }
    return result;
}

program
program_for(const filter_setup& setup, const description& design, double center_freq)
{
    const int64_t pad = padding(setup, design);
    if (setup.job == filter_job::interpolator) {
        require(design.interpolator.has_value(), "design must come from mth_band()");
        return delayed_phases(*design.interpolator, pad);
    }
    if (setup.job == filter_job::hilbert) {
        require(design.quadrature && design.latency == std::floor(design.latency),
                "design must come from hilbert()");
        return delayed(paired_with_delay(*design.filter, design.latency), pad);
    }
    return delayed(
        shifted(*design.filter, center_freq / design.samp_rate, design.latency), pad);
}

} // namespace

filter_stream::filter_stream(description_ptr design, filter_setup setup)
    : d_setup(completed(setup, *design)),
      d_interpolation(setup.job == filter_job::interpolator ? design->factor() : 1),
      d_design(design),
      d_center_freq(design->center_freq.value_or(0)),
      d_stream(tune(*design, d_center_freq), d_setup.input_bytes(), d_setup.decimation)
{
}

live_engine::tuning filter_stream::tune(const description& design,
                                        double center_freq) const
{
    require(design.filter.has_value(),
            "design is a variable delay, which runs on variable_delay or analytic_delay");
    require(
        d_setup.complex_taps || (center_freq == 0 && !design.filter->has_complex_taps()),
        "design has complex taps, which need filter_ccc, or complex64 in kernel.Filter");
    require_range(
        "center_freq", center_freq, -design.samp_rate / 2, design.samp_rate / 2);
    const int64_t factor = d_setup.decimation * d_interpolation;
    require(!changes_rate(d_setup.job) || design.factor() == factor,
            "design must come from mth_band() with factor ",
            factor,
            ": the rate cannot change while running");

    const int64_t pad = padding(d_setup, design);
    std::unique_ptr<engine> filter;
    if (d_setup.job == filter_job::fixed_point) {
        require(design.fixed_point.has_value(),
                "design must come from Design.quantized()");
        auto taps = *design.fixed_point;
        for (auto& delay : taps.delays)
            delay += pad;
        filter = std::make_unique<fixed_point>(taps, d_setup.lanes);
    } else {
        filter = std::make_unique<graph>(
            program_for(d_setup, design, center_freq), d_setup.lanes, d_setup.decimation);
    }
    // A rate of 2 or less is a normalised frequency scale, and says nothing of time.
    return { std::move(filter),
             design.latency + design.fraction + pad,
             design.samp_rate > 2 ? design.samp_rate : 0 };
}

void filter_stream::accept(description_ptr design, double center_freq)
{
    d_stream.offer(tune(*design, center_freq));
    d_design = std::move(design);
    d_center_freq = center_freq;
}

void filter_stream::set_design(description_ptr design, bool keep_center)
{
    const std::lock_guard lock(d_settings);
    accept(design, design->center_freq.value_or(keep_center ? d_center_freq : 0));
}

void filter_stream::set_center_freq(double center_freq)
{
    const std::lock_guard lock(d_settings);
    accept(d_design, center_freq);
}

double filter_stream::center_freq() const
{
    const std::lock_guard lock(d_settings);
    return d_center_freq;
}

double filter_stream::latency() const
{
    const std::lock_guard lock(d_settings);
    return d_setup.fixed_latency.value_or(d_design->latency);
}

size_t filter_stream::outputs_for(size_t count) const
{
    const size_t phase = d_stream.position() % decimation();
    const size_t kept =
        round_up(phase + count, decimation()) - round_up(phase, decimation());
    return kept / decimation() * d_interpolation;
}

void filter_stream::process(const void* in, size_t count, void* out)
{
    const auto* from = static_cast<const char*>(in);
    auto* to = static_cast<char*>(out);
    while (count > 0) {
        const auto step = d_stream.process(from, count, to);
        from += step.consumed * d_setup.input_bytes();
        to += step.produced * d_interpolation * d_setup.output_bytes();
        count -= step.consumed;
    }
}

} // namespace gr::polyfir::kernel
