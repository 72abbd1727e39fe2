// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter_bank.h"

namespace gr::polyfir::kernel {
namespace {

//! Hops that are transformed together. Their work should stay in the L1 cache, and
//! they must repay the loading of each channel's weights.
constexpr size_t hops_together = 16;

size_t bit_reversed(size_t value, size_t size)
{
    size_t result = 0;
    for (; size > 1; size /= 2, value /= 2)
        result = 2 * result + value % 2;
    return result;
}

} // namespace

filter_bank::filter_bank(const resample_stage& prototype,
                         size_t bins,
                         sample_type type,
                         size_t lanes,
                         size_t channels,
                         const simd::routines& routines)
    : d_routines(routines),
      d_type(type),
      d_hop(prototype.down),
      d_delay(prototype.taps.size() / 2),
      d_leaves(2 * bins / routines.width),
      d_grid(std::min(routines.width / lanes,
                      size_t{ 1 } << std::ilogb(leading_zeros(prototype.taps) + 1))),
      d_alignments(d_grid / std::gcd(d_grid, d_hop)),
      d_length(round_up(prototype.taps.size(), bins)),
      d_padding(d_length > bins ? d_length - prototype.taps.size() : 0),
      d_taps(d_alignments * d_length * lanes),
      d_work((lanes == 1 ? 3 : 2) * bins * hops_together),
      d_twiddles(d_leaves / 2),
      d_wanted_before(d_leaves + 1),
      d_job{ lanes, bins, d_twiddles.data(), d_wanted_before.data(), d_work.data() },
      d_window(
          routines, d_length + d_grid - 1, d_hop, lanes, type != sample_type::float32),
      d_tuners(channels),
      d_groups(round_up(channels, group_size) / group_size),
      d_running(channels)
{
    for (size_t alignment = 0; alignment < d_alignments; ++alignment)
        for (size_t age = left_off(alignment); age < prototype.taps.size(); ++age)
            std::fill_n(
                &d_taps[((alignment + 1) * d_length - 1 - age + left_off(alignment)) *
                        lanes],
                lanes,
                prototype.taps[age]);
    for (size_t node = 0; node < d_twiddles.size(); ++node) {
        const double angle =
            pi * bit_reversed(node, d_twiddles.size()) / d_twiddles.size();
        for (const int cubed : { 0, 1 }) {
            float* const to = d_twiddles[node][cubed];
            put_complex(std::polar(1.0, -angle * (1 + 2 * cubed)), to, to + 2);
        }
    }
    for (size_t channel = 0; channel < channels; ++channel)
        tune(channel, {});
}

void filter_bank::tune(size_t channel, oscillator to)
{
    // 2^64 / bins, in fixed_cycles(). An oscillator that tunes runs at minus the centre.
    const uint64_t spacing = (uint64_t{ 1 } << 63) / (d_job.bins / 2);
    const size_t bin = (spacing / 2 - to.increment) / spacing;
    take_bin(channel, bin);

    // The wanted oscillator at the instants that the hops show, less the bin's own turn.
    oscillator at_hops = to.sampled(d_hop, -int64_t(d_delay));
    at_hops.phase -= bin * spacing * (d_delay + 1);
    d_tuners[channel].at_hops.tune(at_hops);
    float* const steps = &d_groups[channel / group_size].steps[channel % group_size * 2];
    const auto to_next_alike = phasor(at_hops.increment * d_alignments);
    for (size_t alignment = 0; alignment < d_alignments; ++alignment)
        for_each_power(
            phasor(at_hops.increment * alignment + bin * spacing * left_off(alignment)),
            to_next_alike,
            stretch / d_alignments,
            [&](size_t i, auto value) {
                const size_t hop = i * d_alignments + alignment;
                float* const at = steps + 2 * widest_vector * hop;
                put_complex(conj(value), at, at + widest_vector);
            });
    set_base(channel);
}

//! The FFT runs from the oldest sample on, so bin k is its value at z = e^(-2j pi k
//! / bins). That lies in the leaf whose place is -k, with its bits reversed.
void filter_bank::take_bin(size_t channel, size_t bin)
{
    const auto leaf_of = [&](size_t k) { return bit_reversed(k % d_leaves, d_leaves); };
    size_t leaf = leaf_of(d_job.bins - bin);
    // Of real input, the second half of each odd branch is not made: see descend_real().
    const bool conjugate = d_job.lanes == 1 && leaf >= 4 && leaf > leaf_of(bin);
    d_tuners[channel].conjugate = conjugate;
    group& own = d_groups[channel / group_size];
    own.leaves[channel % group_size] = conjugate ? leaf_of(bin) : leaf;
    const size_t width = d_routines.width;
    float* const weights = &own.weights[channel % group_size * 2 * width];
    const auto z = std::polar(1.0, -2 * pi * bin / d_job.bins);
    for_each_power(1, z, width / 2, [&](size_t i, auto power) {
        put_complex(conj(power), weights + 2 * i, weights + 2 * i + width);
        if (conjugate) { // Which changes the sign of both that weigh an imaginary part.
            weights[2 * i + 1] *= -1;
            weights[2 * i + width] *= -1;
        }
    });
    d_wanted_is_stale = true;
}

void filter_bank::set_base(size_t channel)
{
    const auto start = d_tuners[channel].at_hops.start_of(d_stretch);
    float* const to = &d_groups[channel / group_size].bases[channel % group_size * 4];
    put_complex(d_tuners[channel].conjugate ? start : conj(start), to, to + 2);
}

void filter_bank::run_only(size_t channels)
{
    for (size_t channel = d_running; channel < channels; ++channel)
        set_base(channel);
    d_running = channels;
    d_wanted_is_stale = true;
}

void filter_bank::count_wanted()
{
    std::fill(d_wanted_before.begin(), d_wanted_before.end(), 0);
    for (size_t channel = 0; channel < d_running; ++channel)
        d_wanted_before[d_groups[channel / group_size].leaves[channel % group_size] + 1] =
            1;
    std::partial_sum(
        d_wanted_before.begin(), d_wanted_before.end(), d_wanted_before.begin());
}

size_t filter_bank::process(const void* in, size_t count)
{
    if (std::exchange(d_wanted_is_stale, false))
        count_wanted();
    const uint64_t first = hops_by(position());
    size_t done = 0;
    const auto use = [&](samples_in windows, size_t hops) {
        const auto* window = static_cast<const float*>(windows.data);
        for (const size_t end = done + hops; done < end;) {
            const size_t part = std::min<size_t>(
                end - done, hops_together - (first + done) % hops_together);
            run_hops(window, first + done, done, part);
            window += part * d_hop * d_job.lanes;
            done += part;
        }
    };
    d_window.push({ in, d_type }, count, use);
    return done;
}

//! From number \p hop of the stream on, which is \p done into the tile, within one
//! stretch.
void filter_bank::run_hops(const float* window, uint64_t hop, size_t done, size_t hops)
{
    if (std::exchange(d_stretch, hop / stretch) != hop / stretch)
        for (size_t channel = 0; channel < d_running; ++channel)
            set_base(channel);
    if (d_running == 0)
        return;
    const size_t lanes = d_job.lanes;
    for (size_t i = 0; i < std::min(d_alignments, hops); ++i) {
        const size_t alignment = (hop + i) & (d_alignments - 1);
        const float* const taps = &d_taps[alignment * d_length * lanes];
        const float* const first =
            window + (i * d_hop + d_grid - 1 - left_off(alignment)) * lanes;
        const size_t alike = (hops - i + d_alignments - 1) / d_alignments,
                     apart = d_alignments * d_hop * lanes;
        d_routines.presum(d_job,
                          { d_length / d_job.bins,
                            d_padding * lanes,
                            taps,
                            first,
                            apart,
                            alike,
                            hops,
                            i,
                            d_alignments });
    }
    d_routines.analyze(d_job, hops);
    for (size_t channel = 0; channel < d_running; channel += group_size) {
        const group& each = d_groups[channel / group_size];
        const float* const steps = &each.steps[2 * widest_vector * (hop % stretch)];
        const size_t channels = std::min(group_size, d_running - channel);
        d_routines.take_bins(
            { channels, each.leaves, each.weights.data(), each.bases, steps },
            d_work.data(),
            &each.samples[done * widest_vector],
            hops);
    }
}

} // namespace gr::polyfir::kernel
