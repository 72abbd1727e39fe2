// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_line.h"

namespace gr::polyfir::kernel {
namespace {

//! Room for the longest design there can be, so that a new one never waits for its past.
size_t window_samples(bool analytic)
{
    return (analytic ? farrow::longest_span : max_farrow_taps) + farrow::tile;
}

bool rotates_output(const delay_line::job& work)
{
    return work.cycles != 0 || work.cycles_per_delay != 0;
}

} // namespace

delay_line::delay_line(size_t lanes,
                       double max_delay,
                       bool analytic,
                       const simd::routines& routines)
    : d_routines(routines),
      d_lanes(lanes),
      d_output_lanes(analytic ? 2 : lanes),
      d_max_delay(max_delay),
      d_past((size_t(max_delay) + window_samples(analytic)) * lanes,
             window_samples(analytic) * lanes)
{
}

bool delay_line::run(farrow& design, const job& work)
{
    const bool steady = work.delay.slope == 0 && !work.extra;
    bool held = false;
    d_stored = 0;
    for (size_t first = 0; first < work.samples; first += tile) {
        const size_t samples = std::min(tile, work.samples - first);
        held |= steady ? run_steady(design, work, first, samples)
                       : run_moving(design, work, first, samples);
    }
    store_up_to(work, work.samples);
    d_position += work.samples;
    return held;
}

bool delay_line::run_steady(farrow& design, const job& work, size_t first, size_t samples)
{
    const double delay = work.delay.base > 0 ? std::min(work.delay.base, d_max_delay) : 0;
    const size_t whole = delay;
    const size_t floats = samples * d_lanes;
    const float* const from = window(work, first, samples, whole + design.span() - 1);
    float* const out = work.out + first * d_output_lanes;
    float* const result =
        floats % vector_pair || rotates_output(work) ? d_result.data() : out;
    if (delay == whole && !design.analytic())
        std::memcpy(
            result, from + (design.latency() + 1) * d_lanes, floats * sizeof(float));
    else
        design.steady(from, delay - whole, result, floats);

    if (rotates_output(work)) {
        std::fill_n(d_delays.data(), samples, delay);
        rotate(work, samples, 0, 1);
    }
    if (result != out)
        std::memcpy(out, result, samples * d_output_lanes * sizeof(float));
    if (work.applied)
        std::fill_n(work.applied + first, samples, delay);
    return delay != work.delay.base;
}

bool delay_line::run_moving(farrow& design, const job& work, size_t first, size_t samples)
{
    double* const delays = d_delays.data();
    if (work.extra)
        std::copy_n(work.extra + first, samples, delays);
    const bool held =
        d_routines.split_delays({ work.delay.base,
                                  work.delay.slope,
                                  double(d_position + first - work.delay.origin),
                                  work.extra != nullptr,
                                  d_max_delay,
                                  d_lanes,
                                  delays,
                                  d_whole.data(),
                                  d_fractions.data() },
                                samples);

    // Each run of one whole delay spills into the next, which then overwrites that.
    const bool rotated = design.analytic() || rotates_output(work);
    float* const out = work.out + first * d_output_lanes;
    float* const result =
        rotated || first + samples + vector_pair > work.samples ? d_result.data() : out;
    for (size_t i = 0; i < samples;) {
        const size_t run = d_routines.run_length(&d_whole[i], samples - i);
        design.moving(window(work, first + i, run, d_whole[i] + design.span() - 1),
                      &d_fractions[i * d_lanes],
                      result + i * d_output_lanes,
                      run * d_lanes);
        i += run;
    }
    if (rotated) // The analytic form lacks exp(-j pi fraction / 2), and its gain.
        rotate(work, samples, design.analytic() ? -0.25 : 0, design.gain());
    if (result != out)
        std::memcpy(out, result, samples * d_output_lanes * sizeof(float));
    if (work.applied)
        std::copy_n(delays, samples, work.applied + first);
    return held;
}

void delay_line::rotate(const job& work, size_t samples, double per_fraction, float gain)
{
    for (size_t i = 0; i < samples; ++i) {
        const double delay = d_delays[i];
        const double cycles = work.cycles + work.cycles_per_delay * delay +
                              per_fraction * (delay - int32_t(delay));
        d_cycles[i] = less_whole_cycles(cycles);
    }
    d_routines.rotate_each(d_result.data(), d_cycles.data(), gain, samples);
}

//! The stream from \p age samples before the job's sample \p first.
const float* delay_line::window(const job& work, size_t first, size_t samples, size_t age)
{
    // Short delays read the caller's array, and most samples are then never copied.
    if (age <= first &&
        (first + samples) * d_lanes + farrow::overreach <= work.samples * d_lanes)
        return work.in + (first - age) * d_lanes;
    store_up_to(work, std::min(round_up(first + 1, tile), work.samples));
    return d_past.at((d_stored - first + age) * d_lanes);
}

void delay_line::store_up_to(const job& work, size_t sample)
{
    d_past.push(work.in + d_stored * d_lanes, (sample - d_stored) * d_lanes);
    d_stored = sample;
}

} // namespace gr::polyfir::kernel
