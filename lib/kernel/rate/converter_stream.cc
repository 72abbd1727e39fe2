// SPDX-License-Identifier: GPL-3.0-or-later
#include "converter_stream.h"
#include "converter_engine.h"
#include "kernel/denormals.h"
#include "kernel/require.h"

namespace gr::polyfir::kernel {
namespace {

const converter_description& converter_of(const description& design)
{
    require(design.converter.has_value(),
            "design must come from resampler() or channel_bank()");
    return *design.converter;
}

converter_setup checked(converter_setup setup)
{
    require_range("lanes", setup.lanes, 1, 2);
    require_range("the number of channels",
                  setup.center_freqs.size(),
                  1,
                  setup.job == converter_job::down ? max_channels : 1);
    return setup;
}

} // namespace

converter_stream::converter_stream(description_ptr design,
                                   converter_setup setup,
                                   const simd::routines& routines)
    : d_routines(routines),
      d_setup(checked(std::move(setup))),
      d_rate_change(converter_of(*design).chain.rate_change),
      d_design(design),
      d_channels(d_setup.center_freqs.size()),
      d_live(build(*design), 0, d_rate_change),
      d_samp_rate(design->samp_rate),
      d_correction(routines),
      d_outputs(channels())
{
    d_retuned.reserve(channels());
    for (size_t c = 0; c < channels(); ++c) {
        set_center_freq(c, d_setup.center_freqs[c]);
        set_heard(c, d_setup.look_ahead == 0);
    }
    collect();
}

live_engine::tuning converter_stream::build(const description& design) const
{
    const converter_description& converter = converter_of(design);
    require(converter.chain.rate_change == d_rate_change,
            "design must have an out_rate {} times its in_rate: the ratio cannot change "
            "while running",
            d_rate_change.value());
    const converter_ports ports{ d_setup.type,
                                 d_setup.lanes,
                                 d_setup.output_lanes(),
                                 d_setup.center_freqs.size(),
                                 d_setup.job == converter_job::down,
                                 d_setup.job == converter_job::up,
                                 d_setup.may_sleep };
    return { make_converter_engine(converter, ports, d_routines),
             design.latency + added_latency(),
             0,
             design.order + int64_t(std::ceil(added_latency())),
             design.samp_rate };
}

void converter_stream::check_center(const description& design, double center_freq) const
{
    const double scale = d_setup.job == converter_job::up     ? d_rate_change.value()
                         : d_setup.job == converter_job::down ? 1
                                                              : 0;
    // The output's rate is known here only to a rounding.
    const double limit = design.samp_rate * scale / 2 * (1 + 0x1p-50);
    require(std::abs(center_freq) <= limit,
            "center_freq must be from {} to {}, not {}: it is an offset from the middle "
            "of the band, and no radio frequency",
            -limit,
            limit,
            center_freq);
}

void converter_stream::set_design(description_ptr design)
{
    const std::lock_guard one_at_a_time(d_building);
    auto next = build(*design);
    {
        const std::lock_guard lock(d_settings);
        for (const channel& each : d_channels)
            check_center(*design, each.wanted.get());
        // A clock that has been trimmed has left the grid that whole factors need.
        require((design->converter->trim_ppm > 0) == (d_design->converter->trim_ppm > 0),
                "design must have a trim_ppm if, and only if, the first one had");
        require(std::abs(d_ppm) <= design->converter->trim_ppm,
                "design must have a trim_ppm that covers the rate offset, {}",
                d_ppm.load());
        std::swap(d_design, design);
    }
    d_live.offer(std::move(next));
}

void converter_stream::set_center_freq(size_t index, double center_freq)
{
    require_range("channel", index, 0, channels() - 1);
    const std::lock_guard lock(d_settings);
    check_center(*d_design, center_freq);
    d_channels[index].wanted.set(center_freq);
    d_any_changed = true;
}

double converter_stream::center_freq(size_t index) const
{
    require_range("channel", index, 0, channels() - 1);
    return d_channels[index].wanted.get();
}

void converter_stream::set_enabled(size_t index, bool awake)
{
    require_range("channel", index, 0, channels() - 1);
    require(d_setup.may_sleep, "only a bank's channels can sleep");
    d_channels[index].enabled = awake;
    d_any_changed = true;
}

bool converter_stream::enabled(size_t index) const
{
    require_range("channel", index, 0, channels() - 1);
    return d_channels[index].enabled;
}

double converter_stream::trim_ppm() const
{
    const std::lock_guard lock(d_settings);
    return d_design->converter->trim_ppm;
}

void converter_stream::set_rate_offset(double ppm)
{
    const std::lock_guard lock(d_settings);
    const double most = d_design->converter->trim_ppm;
    require(std::abs(ppm) <= most,
            "ppm must be within the design's trim_ppm, {}, not {}",
            most,
            ppm);
    d_ppm = ppm;
}

double converter_stream::latency() const
{
    const std::lock_guard lock(d_settings);
    return d_design->latency + added_latency();
}

double converter_stream::samp_rate() const
{
    const std::lock_guard lock(d_settings);
    return d_design->samp_rate;
}

//! Sets a channel's oscillator to its centre, in the phase that it has reached.
void converter_stream::set_oscillator(size_t index, float* made, size_t count)
{
    channel& each = d_channels[index];
    const oscillator old = each.tuning;
    const auto cycles = double_double(each.in_force.hertz) / d_samp_rate;
    if (d_setup.job == converter_job::up) {
        const uint64_t first = d_live.clock().outputs(d_live.position()) - count;
        each.tuning = old.retuned(
            fixed_cycles(cycles * d_rate_change.down / d_rate_change.up), first);
        if (count) {
            const flush_denormals guard;
            d_correction.tune({ 0, each.tuning.increment - old.increment });
            d_correction.apply(made, made, 0, count);
        }
    } else {
        each.tuning = old.retuned(-fixed_cycles(cycles), d_live.position());
    }
    d_live.for_each([&](auto& tuning) { tune(*tuning.filter, index); });
}

void converter_stream::tune(engine& which, size_t index) const
{
    if (d_setup.job == converter_job::up)
        which.tune_output(d_channels[index].tuning);
    else if (d_setup.job == converter_job::down)
        which.tune_input(index, d_channels[index].tuning);
}

bool converter_stream::retune(size_t index, float* made, size_t count)
{
    channel& each = d_channels[index];
    const double before = each.in_force.hertz;
    const bool moves = each.wanted.update(each.in_force) && each.in_force.hertz != before;
    if (moves)
        set_oscillator(index, made, count);
    const bool awake = each.enabled && each.heard,
               toggles = std::exchange(each.awake, awake) != awake;
    if (toggles)
        d_live.for_each([&](auto& tuning) { tuning.filter->set_awake(index, awake); });
    return moves || toggles;
}

const std::vector<size_t>& converter_stream::collect()
{
    if (const auto* next = d_live.collect()) {
        const bool new_rate =
            std::exchange(d_samp_rate, next->samp_rate) != next->samp_rate;
        for (size_t c = 0; c < channels(); ++c) {
            next->filter->set_awake(c, d_channels[c].awake);
            new_rate ? set_oscillator(c) : tune(*next->filter, c);
        }
    }
    if (const double ppm = d_ppm; ppm != d_ppm_in_force && !d_deferring_trim)
        d_live.trim((d_ppm_in_force = ppm) * 1e-6);

    d_retuned.clear();
    if (d_any_changed.load(std::memory_order_relaxed) && d_any_changed.exchange(false))
        for (size_t c = 0; c < channels(); ++c)
            if (retune(c))
                d_retuned.push_back(c);
    return d_retuned;
}

void converter_stream::restart()
{
    d_live.restart();
    for (size_t c = 0; c < channels(); ++c) {
        d_channels[c].tuning = {};
        set_oscillator(c);
    }
}

void converter_stream::process(const void* in, size_t count, float* out, size_t pitch)
{
    while (count > 0) {
        for (size_t c = 0; c < channels(); ++c)
            d_outputs[c] = out + c * pitch;
        const auto step = advance(in, count, d_outputs.data());
        for (size_t c = 0; c < channels(); ++c)
            if (!is_awake(c))
                std::fill_n(d_outputs[c], 2 * step.produced, 0.0f);
        in = static_cast<const char*>(in) + step.consumed * d_setup.input_bytes();
        out += step.produced * d_setup.output_lanes();
        count -= step.consumed;
    }
}

} // namespace gr::polyfir::kernel
