// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis_bank.h"
#include "kernel/graph/rotator.h"

#include <utility>

namespace gr::polyfir::kernel {
namespace {

//! Hops that are transformed together. Their work should stay in the first cache, and
//! they must repay the loading of each channel's weights.
constexpr size_t hops_together = 16;

size_t bit_reversed(size_t value, size_t size)
{
    size_t result = 0;
    for (; size > 1; size /= 2, value /= 2)
        result = 2 * result + value % 2;
    return result;
}

//! As one sample of two vectors that lie \p apart: (re, re), and (-im, im).
void write_phasor(std::complex<double> value, float* to, size_t apart)
{
    to[0] = to[1] = value.real();
    to[apart] = -value.imag();
    to[apart + 1] = value.imag();
}

} // namespace

analysis_bank::analysis_bank(const resample_stage& prototype,
                             size_t bins,
                             size_t lanes,
                             size_t channels,
                             const simd::routines& routines)
    : d_routines(*routines.rate),
      d_width(routines.width),
      d_hop(prototype.down),
      d_delay(prototype.taps.size() / 2),
      d_leaves(2 * bins / d_width),
      d_grid(std::min(d_width / lanes,
                      size_t{ 1 } << std::ilogb(leading_zeros(prototype.taps) + 1))),
      d_kinds(d_grid / std::gcd(d_grid, d_hop)),
      d_length(round_up(prototype.taps.size(), bins)),
      d_padding(d_length > bins ? d_length - prototype.taps.size() : 0),
      d_taps(d_kinds * d_length * lanes),
      d_work((lanes == 1 ? 3 : 2) * bins * hops_together),
      d_roots(d_leaves / 2),
      d_wanted_before(d_leaves + 1),
      d_job{ lanes, bins, d_roots.data(), d_wanted_before.data(), d_work.data() },
      d_window(d_length + d_grid - 1, d_hop, lanes),
      d_mixers(channels),
      d_groups(round_up(channels, group_size) / group_size),
      d_running(channels)
{
    for (size_t kind = 0; kind < d_kinds; ++kind)
        for (size_t age = left_off(kind); age < prototype.taps.size(); ++age)
            std::fill_n(
                &d_taps[((kind + 1) * d_length - 1 - age + left_off(kind)) * lanes],
                lanes,
                prototype.taps[age]);
    for (size_t node = 0; node < d_roots.size(); ++node) {
        const double angle = pi * bit_reversed(node, d_roots.size()) / d_roots.size();
        write_phasor(std::polar(1.0, angle), d_roots[node].root, 2);
        write_phasor(std::polar(1.0, 3 * angle), d_roots[node].cube, 2);
    }
    for (size_t channel = 0; channel < channels; ++channel)
        tune(channel, {});
}

void analysis_bank::tune(size_t channel, oscillator to)
{
    // 2^64 / bins, in fixed_cycles(). An oscillator that tunes runs at minus the centre.
    const uint64_t spacing = (uint64_t{ 1 } << 63) / (d_job.bins / 2);
    const size_t bin = (spacing / 2 - to.increment) / spacing;
    take_bin(channel, bin);

    // The wanted oscillator at the instants that the hops show, less the bin's own turn.
    mixer& each = d_mixers[channel];
    each.at_hops = to.sampled(d_hop, -int64_t(d_delay));
    each.at_hops.phase -= bin * spacing * (d_delay + 1);
    each.step = phasor(each.at_hops.increment * stretch);
    float* const steps = &d_groups[channel / group_size].steps[channel % group_size * 2];
    const auto to_next_of_kind = phasor(each.at_hops.increment * d_kinds);
    for (size_t kind = 0; kind < d_kinds; ++kind)
        for_each_power(
            phasor(each.at_hops.increment * kind + bin * spacing * left_off(kind)),
            to_next_of_kind,
            stretch / d_kinds,
            [&](size_t i, auto value) {
                const size_t hop = i * d_kinds + kind;
                write_phasor(value, steps + 2 * widest_vector * hop, widest_vector);
            });
    set_base(channel, false);
}

//! The transform runs from the oldest sample on, so bin k is its value at z = e^(-2j pi k
//! / bins). That lies in the leaf whose place is -k, with its bits reversed.
void analysis_bank::take_bin(size_t channel, size_t bin)
{
    const auto leaf_of = [&](size_t k) { return bit_reversed(k % d_leaves, d_leaves); };
    size_t leaf = leaf_of(d_job.bins - bin);
    // Of real input, the second half of each odd branch is not made: see descend_real().
    const bool conjugate = d_job.lanes == 1 && leaf >= 4 && leaf > leaf_of(bin);
    d_mixers[channel].conjugate = conjugate;
    group& own = d_groups[channel / group_size];
    own.leaves[channel % group_size] = conjugate ? leaf_of(bin) : leaf;
    float* const weights = &own.weights[channel % group_size * 2 * d_width];
    const auto z = std::polar(1.0, -2 * pi * bin / d_job.bins);
    for_each_power(1, z, d_width / 2, [&](size_t i, auto power) {
        write_phasor(power, weights + 2 * i, d_width);
        if (conjugate) { // Which changes the sign of both that weigh an imaginary part.
            weights[2 * i + 1] *= -1;
            weights[2 * i + d_width] *= -1;
        }
    });
    d_wanted_is_stale = true;
}

void analysis_bank::set_base(size_t channel, bool follows)
{
    mixer& each = d_mixers[channel];
    size_t steps = 1;
    if (!follows || d_stretch % epoch == 0) {
        steps = d_stretch % epoch;
        each.base = phasor(each.at_hops.at((d_stretch - steps) * stretch));
    }
    for (; steps; --steps)
        each.base *= each.step;
    write_phasor(each.conjugate ? std::conj(each.base) : each.base,
                 &d_groups[channel / group_size].bases[channel % group_size * 4],
                 2);
}

void analysis_bank::run_only(size_t channels)
{
    for (size_t channel = d_running; channel < channels; ++channel)
        set_base(channel, false);
    d_running = channels;
    d_wanted_is_stale = true;
}

void analysis_bank::count_wanted()
{
    std::fill(d_wanted_before.begin(), d_wanted_before.end(), 0);
    for (size_t channel = 0; channel < d_running; ++channel)
        d_wanted_before[d_groups[channel / group_size].leaves[channel % group_size] + 1] =
            1;
    std::partial_sum(
        d_wanted_before.begin(), d_wanted_before.end(), d_wanted_before.begin());
}

size_t analysis_bank::process(const float* in, size_t count)
{
    if (std::exchange(d_wanted_is_stale, false))
        count_wanted();
    const uint64_t first = hops_by(position());
    size_t done = 0;
    d_window.push(in, count, [&](const float* window, size_t, size_t hops) {
        for (const size_t end = done + hops; done < end;) {
            const size_t part = std::min<size_t>(
                end - done, hops_together - (first + done) % hops_together);
            run_hops(window, first + done, done, part);
            window += part * d_hop * d_job.lanes;
            done += part;
        }
    });
    return done;
}

//! From number \p hop of the stream on, which is \p done into the tile, within one
//! stretch.
void analysis_bank::run_hops(const float* window, uint64_t hop, size_t done, size_t hops)
{
    if (const uint64_t before = std::exchange(d_stretch, hop / stretch);
        before != d_stretch)
        for (size_t channel = 0; channel < d_running; ++channel)
            set_base(channel, before + 1 == d_stretch);
    if (d_running == 0)
        return;
    const size_t lanes = d_job.lanes;
    for (size_t i = 0; i < std::min(d_kinds, hops); ++i) {
        const size_t kind = (hop + i) & (d_kinds - 1);
        d_routines.fold(d_job,
                        { d_length / d_job.bins,
                          d_padding * lanes,
                          &d_taps[kind * d_length * lanes],
                          window + (i * d_hop + d_grid - 1 - left_off(kind)) * lanes,
                          d_kinds * d_hop * lanes,
                          (hops - i + d_kinds - 1) / d_kinds,
                          hops,
                          i,
                          d_kinds });
    }
    d_routines.analyze(d_job, hops);
    for (size_t channel = 0; channel < d_running; channel += group_size) {
        const group& each = d_groups[channel / group_size];
        d_routines.take_bins({ std::min(group_size, d_running - channel),
                               each.leaves,
                               each.weights.data(),
                               each.bases,
                               &each.steps[2 * widest_vector * (hop % stretch)] },
                             d_work.data(),
                             &each.samples[done * widest_vector],
                             hops);
    }
}

} // namespace gr::polyfir::kernel
