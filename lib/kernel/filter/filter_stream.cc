// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter_stream.h"
#include "fixed_point.h"
#include "kernel/description/own_taps.h"
#include "kernel/planner/planner.h"
#include "kernel/require.h"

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
    if (setup.job == filter_job::interpolator)
        setup.interpolation = design.factor();
    require_range("decimation", setup.decimation, 1, max_decimation);
    require_range("interpolation", setup.interpolation, 1, max_decimation);
    if (setup.fixed_latency)
        require_range("latency", *setup.fixed_latency, 0, max_order);
    return setup;
}

//! The delay that brings a design up to the fixed latency.
int64_t padding(const filter_setup& setup, const description& design)
{
    const double extra = setup.fixed_latency.value_or(design.latency) - design.latency;
    require(extra >= 0 && extra == std::floor(extra),
            "latency must be the design's own, {}, or whole samples more, not {}",
            design.latency,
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

program program_for(const filter_setup& setup, const description& design)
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
    return delayed(*design.filter, pad);
}

std::unique_ptr<engine>
graph_for(const filter_setup& setup, const description& design, bool at_rest)
{
    const bool is_plain = setup.job == filter_job::filter;
    program made = program_for(setup, design);
    made.keeps = setup.repeatable ? guarantee::repeatable : guarantee::none;
    made = between_rates(made, { is_plain ? setup.interpolation : 1, setup.decimation });
    made.real_input = setup.real_to_complex();
    if (is_plain && setup.complex_taps)
        made = behind(tuning_stage{ 0, at_rest },
                      followed_by(made, tuning_stage{ 0, at_rest }));
    return plan(made, made.real_input ? 2 : setup.lanes);
}

} // namespace

filter_stream::filter_stream(description_ptr design, filter_setup setup)
    : d_setup(completed(setup, *design)),
      d_design(design),
      d_center_freq(design->center_freq.value_or(0)),
      d_live(build(*design, d_center_freq), d_setup.input_bytes(), rate_change())
{
    d_live.for_each([this](auto& first) { shift(first); });
}

live_engine::tuning filter_stream::build(const description& design,
                                         double center_freq) const
{
    require(!design.converter,
            "design changes the rate, and runs on a resampler, a converter or a channel "
            "bank");
    require(design.filter.has_value(),
            "design is a variable delay, which runs on variable_delay or analytic_delay");
    const int64_t factor = d_setup.decimation * d_setup.interpolation;
    require(!changes_rate(d_setup.job) || design.factor() == factor,
            "design must come from mth_band() with factor {}: the rate cannot change "
            "while running",
            factor);
    check_center(design, center_freq);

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
        filter = graph_for(d_setup, design, center_freq == 0);
    }
    live_engine::tuning made{ std::move(filter),
                              design.latency + pad,
                              design.fraction,
                              design.order + pad,
                              input_rate(design) };
    made.centre.hertz = center_freq;
    made.upsampling = d_setup.interpolation;
    made.frequency_unit = design.samp_rate;
    return made;
}

//! A filter's design is for the rate at which its taps run.
double filter_stream::input_rate(const description& design) const
{
    return design.true_rate() / d_setup.interpolation;
}

void filter_stream::check_center(const description& design, double center_freq) const
{
    require(d_setup.complex_taps ||
                (center_freq == 0 && !design.filter->has_complex_taps()),
            "design has complex taps, which need filter_ccc or filter_fcc, or complex64 "
            "in kernel.Filter");
    require_range(
        "center_freq", center_freq, -design.samp_rate / 2, design.samp_rate / 2);
}

//! y[n] = e^(jw(n - latency)) (h * x e^(-jwn))[n]
void filter_stream::shift(live_engine::tuning& which) const
{
    if (!d_setup.complex_taps)
        return;
    const auto cycles = double_double(which.centre.hertz) / which.frequency_unit;
    which.filter->tune_input(
        0, oscillator{ 0, -fixed_cycles(cycles) }.sampled(d_setup.interpolation));
    which.filter->tune_output(
        oscillator{ fixed_cycles(-cycles * which.latency), fixed_cycles(cycles) }.sampled(
            d_setup.decimation));
}

void filter_stream::set_design(description_ptr design, bool keep_center)
{
    const std::lock_guard one_at_a_time(d_building);
    // The centre may move while the engine is built.
    const auto centre = [&](double kept) {
        return design->center_freq.value_or(keep_center ? kept : 0);
    };
    auto next = build(*design, centre(center_freq()));
    {
        const std::lock_guard lock(d_settings);
        check_center(*design, centre(d_center_freq));
        next.centre = d_centre.overruled(d_center_freq = centre(d_center_freq));
        std::swap(d_design, design);
    }
    shift(next);
    d_live.offer(std::move(next));
}

void filter_stream::set_center_freq(double center_freq)
{
    const std::lock_guard lock(d_settings);
    check_center(*d_design, center_freq);
    d_centre.set(d_center_freq = center_freq);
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

double filter_stream::samp_rate() const
{
    const std::lock_guard lock(d_settings);
    return input_rate(*d_design);
}

void filter_stream::collect()
{
    d_live.collect();
    bool moved = false;
    d_live.for_each([&](auto& each) {
        if (d_centre.update(each.centre)) {
            shift(each);
            moved = true;
            if (&each == &d_live.in_force())
                d_live.announce();
        }
    });
    if (moved)
        d_live.replay();
}

live_engine::progress filter_stream::advance(const void* in, size_t count, void* out)
{
    auto step = d_live.process(in, count, out);
    if (d_setup.job == filter_job::interpolator) // Its engine's item is a whole period.
        step.produced *= d_setup.interpolation;
    return step;
}

void filter_stream::process(const void* in, size_t count, void* out)
{
    const auto* from = static_cast<const char*>(in);
    auto* to = static_cast<char*>(out);
    collect();
    while (count > 0) {
        const auto step = advance(from, count, to);
        from += step.consumed * d_setup.input_bytes();
        to += step.produced * d_setup.output_bytes();
        count -= step.consumed;
    }
}

} // namespace gr::polyfir::kernel
