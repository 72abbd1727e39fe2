// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels.h"
#include "kernel/constants.h"
#include "kernel/denormals.h"
#include "kernel/graph/graph.h"
#include "lockstep.h"

#include <utility>

namespace gr::polyfir::kernel {
namespace {

//! A graph for each channel, and nothing shared.
class separate : public channel_set
{
public:
    separate(const program& chain,
             size_t graphs,
             size_t lanes,
             const simd::routines& routines)
        : d_running(graphs)
    {
        for (size_t c = 0; c < graphs; ++c)
            d_graphs.push_back(std::make_unique<graph>(chain, lanes, 1, routines));
    }

    size_t process(const void* in, size_t count, void* out) override
    {
        size_t produced = 0;
        for (size_t c = 0; c < d_running; ++c)
            produced = d_graphs[c]->process(in, count, channel_of(out, c, 0));
        return produced;
    }

    size_t memory() const override { return d_graphs[0]->memory(); }

    void start_at(uint64_t position) override
    {
        for (const auto& each : d_graphs)
            each->start_at(position);
    }

    void set_clock(const rate_clock& clock) override
    {
        for (const auto& each : d_graphs)
            each->set_clock(clock);
    }

    void tune_input(size_t channel, oscillator to) override
    {
        d_graphs[channel]->tune_input(0, to);
    }

    void run_only(size_t count) override { d_running = count; }

    void take(size_t channel, channel_set& from, size_t its_channel) override
    {
        if (!d_graphs.empty())
            std::swap(d_graphs[channel],
                      static_cast<separate&>(from).d_graphs[its_channel]);
    }

    bool read_as(sample_type type) override
    {
        return std::all_of(d_graphs.begin(), d_graphs.end(), [type](const auto& each) {
            return each->read_as(type);
        });
    }

protected:
    //! Where a channel's outputs go, after \p produced complex ones.
    static float* channel_of(void* out, size_t channel, size_t produced)
    {
        float* const first = out ? static_cast<float* const*>(out)[channel] : nullptr;
        return first ? first + 2 * produced : nullptr;
    }

    std::vector<std::unique_ptr<graph>> d_graphs;
    size_t d_running;
};

size_t bit_reversed(size_t value, size_t size)
{
    size_t result = 0;
    for (; size > 1; size /= 2, value /= 2)
        result = 2 * result + value % 2;
    return result;
}

//! With E and O the transforms of the even and the odd samples, and w = e^(2j pi / size),
//! bin m is E[m] + w^m O[m], where 2 E[m] = Z[m] + conj(Z[-m]), 2j O[m] = Z[m] -
//! conj(Z[-m]).
std::vector<simd::real_bin> real_bins(size_t size)
{
    std::vector<simd::real_bin> all;
    for (size_t m = 0, half = size / 2; m < size; ++m) {
        const auto turn = std::polar(0.5, 2 * pi * m / size + pi / 2);
        const std::complex<float> a(0.5 - turn), b(0.5 + turn);
        all.push_back({ uint32_t(bit_reversed(m % half, half)),
                        uint32_t(bit_reversed((size - m) % half, half)),
                        { a.real(),
                          a.real(),
                          -a.imag(),
                          a.imag(),
                          b.real(),
                          -b.real(),
                          b.imag(),
                          b.imag() } });
    }
    return all;
}

//! Channels behind one analysis bank. Each takes the bin nearest to its centre, tunes out
//! the rest of its offset at the bins' low rate, and runs the remaining stages.
//!
//! Bin k at hop j is the sum over i of h[i] x[j hop - i] e^(2j pi k (i + 1) / bins). That
//! is the input at j hop - delay, filtered around the bin's centre, and rotated by
//! k (delay + 1) / bins cycles, where h has the delay. A channel takes both out again.
class shared : public separate
{
public:
    //! Enough that each channel's later stages fill their blocks, and few enough that a
    //! group's tile, 256 * 8 samples of 8 bytes, takes half of the first cache.
    static constexpr size_t hops_in_tile = 256;

    shared(const converter_description& design,
           size_t channels,
           size_t lanes,
           const program& rest,
           const simd::routines& routines)
        : separate(rest, lockstep::suits(rest) ? 0 : channels, 2, routines),
          d_routines(routines),
          d_first(std::get<resample_stage>(design.chain.stages[0])),
          d_lanes(lanes),
          d_bins(design.bins),
          d_delay(d_first.taps.size() / 2),
          d_memory(design.chain.memory()),
          d_taps(lanes * round_up(d_first.taps.size(), d_bins)),
          d_roots(2 * d_bins),
          d_work(d_bins * widest_vector),
          d_spectra(std::min(d_bins, channels * (1 + most_retunes)) * pitch),
          d_window(d_taps.size() / lanes, d_first.down, lanes),
          d_samples(lockstep::channels * pitch),
          d_spare(d_samples.size()),
          d_row_of(d_bins),
          d_real_bins(real_bins(lanes == 1 ? d_bins : 0))
    {
        d_running = channels;
        while (d_graphs.empty() && d_groups.size() * lockstep::channels < channels)
            d_groups.emplace_back(rest, routines);
        while (d_channels.size() < channels)
            d_channels.push_back(std::make_unique<channel>(routines));
        d_wanted.reserve(d_bins);
        for (size_t age = 0; age < d_first.taps.size(); ++age)
            std::fill_n(
                &d_taps[d_taps.size() - lanes * (age + 1)], lanes, d_first.taps[age]);
        for (size_t node = 0; node < d_bins / 2; ++node) {
            const auto root =
                std::polar(1.0, 2 * pi * bit_reversed(node, d_bins / 2) / d_bins);
            d_roots[4 * node] = d_roots[4 * node + 1] = root.real();
            d_roots[4 * node + 2] = -root.imag();
            d_roots[4 * node + 3] = root.imag();
        }
    }

    size_t process(const void* in, size_t count, void* out) override
    {
        const flush_denormals guard;
        const size_t hop = d_first.down;
        size_t produced = 0;
        for (size_t done = 0; done < count;) {
            const size_t part = std::min(count - done, hops_in_tile * hop);
            const uint64_t start = d_window.position();
            if (std::exchange(d_rows_are_stale, false))
                choose_rows();
            const simd::analysis_job job{
                d_bins * d_lanes / 2,
                d_taps.size() / d_lanes / d_bins,
                hop * d_lanes,
                d_taps.data(),
                round_down(d_taps.size() - d_lanes * d_first.taps.size(), widest_vector),
                d_roots.data(),
                d_work.data(),
                pitch,
                d_wanted.data(),
                d_wanted.size(),
                d_lanes == 1 ? d_real_bins.data() : nullptr
            };
            d_window.push(static_cast<const float*>(in) + d_lanes * done,
                          part,
                          [&](const float* window, size_t first, size_t hops) {
                              d_routines.rate->analyze(
                                  job, window, &d_spectra[2 * first], hops);
                          });
            d_first_hop = hops_by(start);
            d_end_hop = hops_by(d_window.position());
            size_t made = 0;
            for (size_t c = 0; c < std::min(d_graphs.size(), d_running); ++c) {
                tune_channel(c, start, d_samples.data());
                made = d_graphs[c]->process(
                    d_samples.data(), part, channel_of(out, c, produced));
            }
            for (size_t group = 0; group < groups_for(d_running); ++group)
                made = run_group(group, start, out, produced);
            produced += made;
            done += part;
        }
        return produced;
    }

    size_t memory() const override { return d_memory; }

    void start_at(uint64_t position) override
    {
        separate::start_at(position);
        for (lockstep& group : d_groups)
            group.start_at(hops_by(position));
        d_window.start_at(d_start = position);
        for (size_t c = 0; c < d_channels.size(); ++c)
            while (d_channels[c]->waiting)
                apply_next(c);
    }

    //! The bins show the input late, so a retune waits as long.
    void tune_input(size_t index, oscillator to) override
    {
        channel& each = *d_channels[index];
        each.waiting = std::min(each.waiting + 1, each.retunes.size());
        each.retunes[each.waiting - 1] = { d_window.position() + d_delay, to };
        d_rows_are_stale = true;
        if (d_window.position() == d_start)
            apply_next(index);
    }

    void run_only(size_t count) override
    {
        for (size_t group = groups_for(d_running); group < groups_for(count); ++group)
            d_groups[group].start_at(hops_by(d_window.position()));
        d_running = count;
        d_rows_are_stale = true;
    }

    void take(size_t index, channel_set& from, size_t its_index) override
    {
        auto& other = static_cast<shared&>(from);
        separate::take(index, from, its_index);
        std::swap(d_channels[index], other.d_channels[its_index]);
        constexpr size_t size = lockstep::channels;
        if (!d_groups.empty())
            d_groups[index / size].copy_past(
                index % size, other.d_groups[its_index / size], its_index % size);
        d_rows_are_stale = other.d_rows_are_stale = true;
    }

    bool read_as(sample_type type) override { return type == sample_type::float32; }

private:
    //! That can wait at once in one channel. Each may need a row of d_spectra.
    static constexpr size_t most_retunes = 16;
    //! Tables of 2^6 phasors: a kilobyte a channel, where a converter's would be two.
    static constexpr unsigned mixer_bits = 6;
    //! An odd number of cache lines, so that the bins do not evict each other.
    static constexpr size_t pitch = 2 * hops_in_tile + widest_vector;

    struct channel {
        explicit channel(const simd::routines& routines) : mixer(routines, mixer_bits) {}

        struct retune {
            uint64_t due;
            oscillator to;
        };
        size_t bin = 0;
        //! If more come within the delay, the newest takes the last one's place.
        std::array<retune, most_retunes> retunes;
        size_t waiting = 0;
        rotator mixer;
    };

    size_t groups_for(size_t channels) const
    {
        return d_groups.empty()
                   ? 0
                   : (channels + lockstep::channels - 1) / lockstep::channels;
    }

    //! From one bin to the next, in fixed_cycles(): 2^64 / bins.
    uint64_t spacing() const { return (uint64_t{ 1 } << 63) / (d_bins / 2); }
    //! round(centre / spacing), where an oscillator that tunes runs at minus the centre.
    size_t nearest_bin(oscillator to) const
    {
        return (spacing() / 2 - to.increment) / spacing();
    }

    //! Only the bins that a channel has, or is about to take, are kept.
    void choose_rows()
    {
        constexpr uint32_t none = UINT32_MAX;
        std::fill(d_row_of.begin(), d_row_of.end(), none);
        d_wanted.clear();
        const auto want = [&](size_t bin) {
            if (d_row_of[bin] != none)
                return;
            d_row_of[bin] = d_wanted.size();
            // The transform runs from the oldest sample on, and so has bin k at -k.
            const size_t mirrored = (d_bins - bin) % d_bins;
            d_wanted.push_back(d_lanes == 1 ? mirrored : bit_reversed(mirrored, d_bins));
        };
        for (size_t c = 0; c < d_running; ++c) {
            const channel& each = *d_channels[c];
            want(each.bin);
            for (size_t i = 0; i < each.waiting; ++i)
                want(nearest_bin(each.retunes[i].to));
        }
    }

    void apply_next(size_t index)
    {
        channel& each = *d_channels[index];
        const oscillator to = each.retunes[0].to;
        std::copy_n(each.retunes.begin() + 1, --each.waiting, each.retunes.begin());

        each.bin = nearest_bin(to);
        d_rows_are_stale = true;
        // The wanted oscillator at the instants that the hops show, j hop - delay, less
        // the bin's own rotation of k (delay + 1) / bins cycles.
        oscillator fine = to.sampled(d_first.down, -int64_t(d_delay));
        fine.phase -= each.bin * spacing() * (d_delay + 1);
        each.mixer.tune(fine);
    }

    //! Tunes a channel's part of the latest tile of bins, which began at input \p start.
    void tune_channel(size_t index, uint64_t start, float* out)
    {
        channel& each = *d_channels[index];
        for (uint64_t hop = d_first_hop, now = start; now < d_window.position();) {
            while (each.waiting && each.retunes[0].due <= now)
                apply_next(index);
            const bool retunes =
                each.waiting && each.retunes[0].due < d_window.position();
            now = retunes ? each.retunes[0].due : d_window.position();
            const uint64_t end = retunes ? hops_by(now) : d_end_hop;
            const size_t done = 2 * (hop - d_first_hop);
            each.mixer.apply(&d_spectra[d_row_of[each.bin] * pitch + done],
                             out + done,
                             hop,
                             end - hop);
            hop = end;
        }
    }

    //! Writes each channel's outputs from number \p produced on, and returns how many.
    size_t run_group(size_t group, uint64_t start, void* out, size_t produced)
    {
        float *samples = d_samples.data(), *spare = d_spare.data();
        std::array<const float*, lockstep::channels> tuned;
        std::array<float*, lockstep::channels> outputs{};
        tuned.fill(spare);
        for (size_t i = 0, c = group * tuned.size(); i < tuned.size() && c < d_running;
             ++i, ++c) {
            tune_channel(c, start, spare + i * pitch);
            tuned[i] = spare + i * pitch;
            outputs[i] = channel_of(out, c, produced);
        }
        const size_t hops = d_end_hop - d_first_hop;
        d_routines.interleave(tuned.data(), tuned.size(), 2, samples, hops);
        const size_t made = d_groups[group].process(samples, spare, hops);
        d_routines.split(samples, outputs.size(), 2, outputs.data(), made);
        return made;
    }

    uint64_t hops_by(uint64_t input) const { return ratio{ 1, d_first.down }.of(input); }

    const simd::routines& d_routines;
    const resample_stage d_first;
    const size_t d_lanes;
    const size_t d_bins;
    const size_t d_delay;
    const size_t d_memory;
    buffer<float> d_taps;
    buffer<float> d_roots;
    buffer<float> d_work;
    buffer<float> d_spectra;
    sliding_window d_window;
    uint64_t d_start = 0;
    uint64_t d_first_hop = 0, d_end_hop = 0; //!< Of the latest tile.
    std::vector<std::unique_ptr<channel>> d_channels;
    //! Where they suit, these run the channels, and there is no graph.
    std::vector<lockstep> d_groups;
    buffer<float> d_samples, d_spare; //!< A tile of one group.
    std::vector<uint32_t> d_row_of;   //!< In d_spectra, for each bin.
    const std::vector<simd::real_bin> d_real_bins;
    std::vector<uint32_t> d_wanted;
    bool d_rows_are_stale = true;
};

} // namespace

std::unique_ptr<channel_set> separate_channels(const converter_description& design,
                                               size_t channels,
                                               size_t lanes,
                                               const simd::routines& routines)
{
    return std::make_unique<separate>(design.chain, channels, lanes, routines);
}

std::unique_ptr<channel_set> shared_channels(const converter_description& design,
                                             size_t channels,
                                             size_t lanes,
                                             const simd::routines& routines)
{
    program rest = after_first_stage(design.chain);
    rest.longest_call = shared::hops_in_tile * rest.input_step;
    return std::make_unique<shared>(design, channels, lanes, rest, routines);
}

} // namespace gr::polyfir::kernel
